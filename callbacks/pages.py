"""The pages, in the order of the navigation."""

from callbacks import data, forecast, methods, overview, risk, testing

PAGES = {
    module.PAGE.key: module.PAGE
    for module in (
        overview,
        testing,
        risk,
        forecast,
        data,
        methods,
    )
}
