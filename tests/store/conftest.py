from tests.store.fixtures import dataset, folder, slow

__all__ = ["dataset", "folder", "slow"]
