"""The example page in real Chromium."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

from tests.feed.clients import chromium
from tests.feed.rig import EXAMPLES, MARKUP, serving
from tests.support import until


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as browser:
        yield browser


def show(browser, page, feeds, query=""):
    browser.call("Page.navigate", url=f"{page}?feed={urlsplit(feeds.transports[0].url).netloc}{query}")


def test_the_page_opened_as_a_file_shows_gestures_as_text(rig, browser):
    feeds = rig.feeds(ws="0")
    show(browser, (EXAMPLES / "gestures.html").as_uri(), feeds)
    until(lambda: feeds.clients)
    rig.start()
    rig.make("fist")
    rig.hold(MARKUP)
    until(lambda: browser.text("current") == MARKUP)
    assert "simulated" in browser.text("status")
    assert browser.text("log").startswith("fist: ")
    browser.evaluate("document.getElementById('buzz').click()")
    until(lambda: rig.band.buzzes)
    rig.engine.close()
    until(lambda: "No feed" in browser.text("status"))
    assert browser.text("current") == "rest"
    assert browser.text("log").startswith(MARKUP)
    assert browser.evaluate("document.images.length") == 0


@pytest.mark.parametrize(("settings", "query"), [({"origins": ("null",)}, ""), ({"token": "s3cret"}, "&token=s3cret")])
def test_a_file_itself_gets_in_when_allowed_or_with_the_token(rig, browser, settings, query):
    feeds = rig.feeds(ws="0", **settings)
    show(browser, (EXAMPLES / "gestures.html").as_uri(), feeds, query)
    until(lambda: feeds.clients)
    assert browser.evaluate("location.protocol") == "file:"


def test_another_site_is_refused_until_it_is_allowed(rig, browser, caplog):
    pages = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=EXAMPLES))
    port = rig.enter_context(serving(pages)).server_address[1]
    site, feeds = f"http://elsewhere.test:{port}", rig.feeds(ws="0")
    show(browser, f"{site}/gestures.html", feeds)
    until(lambda: site in caplog.text)
    assert feeds.clients == 0
    show(browser, f"http://localhost:{port}/gestures.html", feeds)
    until(lambda: "flexion" in browser.text("classes"))
    allowing = rig.feeds(ws="0", origins=(site,))
    show(browser, f"{site}/gestures.html", allowing)
    until(lambda: allowing.clients)
