import os

import pytest

from support.browser import CHROMIUM, Tab, chromium


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.getenv("CI") else pytest.skip)("there is no chromium on PATH")
    with chromium() as started:
        yield started


@pytest.fixture
def open_tab(browser):
    """Opens pages, none of which may raise an error or ask another host for anything."""
    tabs = []

    def opened(url):
        tabs.append((Tab(browser, url), url.partition("?")[0]))
        return tabs[-1][0]

    yield opened
    for tab, origin in tabs:
        tab.page.close()
        assert not tab.errors
        assert all(request.startswith(origin) for request in tab.requests)
