"""Ways to spare Chromium work that no test looks at."""

from collections import defaultdict

LAPTOP = {"width": 1280, "height": 720}
# Two thirds of a chapter's elements are in its formulas. test_pages.py looks at them laid out.
# Nor may a sidebar slide, and lay the chapter out again at each frame.
NO_MATHS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync('.katex { display: none !important } * { transition: none !important }');
    document.adoptedStyleSheets.push(sheet);
}"""


class Tabs:
    """Stands in for the browser, and hands out again the tabs that tests have closed.

    A new tab is a new process, which has to read every font, style sheet and script afresh.
    A test of such a first visit, or one that fakes the clock, should ask for `browser`.
    """

    def __init__(self, browser):
        self.browser, self.idle = browser, defaultdict(list)

    def new_page(
        self,
        viewport=LAPTOP,
        color_scheme="light",
        reduced_motion="null",
        maths=True,
        **lasting,
    ):
        idle = self.idle[maths, *sorted(lasting.items())]
        page = idle.pop() if idle else self._new(idle, maths, lasting)
        page.set_viewport_size(viewport)
        page.emulate_media(
            media="null", color_scheme=color_scheme, reduced_motion=reduced_motion
        )
        return page

    def _new(self, idle, maths, lasting):
        page, listeners = self.browser.new_page(**lasting), []
        listen = page.on

        def on(*listener):
            listeners.append(listener)
            listen(*listener)

        def close():
            page.evaluate("localStorage.clear(), sessionStorage.clear()")
            page.goto("about:blank")
            while listeners:
                page.remove_listener(*listeners.pop())
            idle.append(page)

        if not maths:
            page.add_init_script(NO_MATHS)
        page.on, page.close = on, close
        return page
