"""Headless Chromium, in which any request to another origin, script error or breach of policy fails the test."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import Server

_OFF_THE_NETWORK = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE_MS = 180_000  # It only stops a hang. A first job may wait for its kernels to compile.


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not on PATH. Install it to test the start page and Swagger UI.")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=_OFF_THE_NETWORK)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def locked(browser, tmp_path_factory):
    """A server with the key `the-secret`, under the prefix /plant."""
    started = Server(tmp_path_factory.mktemp("locked"), api_keys="the-secret", root_path="/plant")
    yield started
    started.stop()


@pytest.fixture
def visit(browser):
    """Opens a path of a server in a page, whose `urls` lists all that it has asked for."""
    context, faults = browser.new_context(), []
    context.set_default_timeout(_PATIENCE_MS)

    def open_page(server, path="/", width=1200):
        def refuse(route):
            faults.append(route.request.url)
            route.abort()

        page = context.new_page()
        page.urls = []
        page.set_viewport_size({"width": width, "height": 800})
        page.route(lambda url: not url.startswith(f"{server.url}/"), refuse)
        page.on("request", lambda request: page.urls.append(request.url))
        page.on("pageerror", faults.append)
        page.on("console", lambda entry: "Content Security Policy" in entry.text and faults.append(entry.text))
        page.goto(server.url + path)
        return page

    yield open_page
    context.close()
    assert faults == []
