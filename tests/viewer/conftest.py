import pytest
from chromium import browser  # noqa: F401


@pytest.fixture
def open_page(browser):  # noqa: F811
    """Open an address. At the end, check that no script failed, and that nothing else was asked for."""
    contexts, failures = [], []

    def open_address(address, **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 860}} | options))
        context, home = contexts[-1], address if address.startswith("http") else "file:"
        context.on("weberror", lambda error: failures.append(error.error.stack))
        context.on("request", lambda request: request.url.startswith(home) or failures.append(request.url))
        page = context.new_page()
        page.goto(address)
        return page

    yield open_address
    for context in contexts:
        context.close()
    assert failures == []
