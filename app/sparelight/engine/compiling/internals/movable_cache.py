"""Leave the source's own path out of the cache's, so that an installation can be moved."""

from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(Path(super().get_cache_path()).with_name(Path(self._py_file).parent.name))
