"""The pages, in the order of the navigation."""

from callbacks import data, methods, overview, testing, trends

PAGES = {
    module.PAGE.key: module.PAGE
    for module in (
        overview,
        testing,
        trends,
        data,
        methods,
    )
}
