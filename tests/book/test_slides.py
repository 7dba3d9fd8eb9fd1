"""The decks as a lecturer uses them: from disk, with a clicker, on a projector and on paper."""

import io
from itertools import takewhile

import pytest
from chapters import chapters
from page_reader import HOUSE_PAGES, PROSE, Visit, raw_markup
from pypdf import PdfReader

CLASSES = [name for name in HOUSE_PAGES if name[0].isdigit()]
CLASSES = [name for name in CLASSES if f"{name}.ipynb" in {c.name for c in chapters()}]
WIDE, SQUARE = {"width": 1280, "height": 720}, {"width": 1024, "height": 768}
# Whatever of a slide lies outside the window or its own body, with all fragments in place.
SPILLS = """() => Reveal.getSlides().flatMap((slide, index) => {
    Reveal.slide(index);
    const body = slide.querySelector('.body'), room = body.getBoundingClientRect();
    const parts = 'p, li, table, img, .katex-base, .eqno, .gdx-plot, .gdx-controls';
    const boxes = [...body.querySelectorAll(parts)].map(part => part.getBoundingClientRect());
    const spills = boxes.some(b => b.width && 4 < Math.max(
        room.left - b.left, b.right - room.right, room.top - b.top, b.bottom - room.bottom));
    const pictures = [...body.querySelectorAll('img, .gdx-plot')];
    const faults = {
        spills: spills || room.bottom > innerHeight || room.right > innerWidth,
        'small type': parseFloat(getComputedStyle(body).fontSize) < innerWidth / 54,
        'small picture': pictures.some(p => p.getBoundingClientRect().height < innerWidth / 5),
    };
    return Object.keys(faults).filter(f => faults[f]).map(f => `slide ${index + 1}: ${f}`);
})"""


def opened(tabs, site, name):
    visit = Visit(tabs, site / "slides" / f"{name}.html", viewport=WIDE)
    visit.page.wait_for_selector(".reveal.ready")
    return visit


@pytest.fixture(scope="module")
def deck(tabs, site):
    with opened(tabs, site, "02-smoothness" if "02-smoothness" in CLASSES else CLASSES[0]) as v:
        yield v.page


def go_to(page, selector):
    page.evaluate("s => Reveal.slide(Reveal.getIndices(document.querySelector(s)).h)", selector)
    return page.locator("section.present")


@pytest.mark.house
@pytest.mark.parametrize("name", CLASSES)
def test_a_deck_is_whole_and_fits_two_projectors(tabs, site, name):
    with opened(tabs, site, name) as visit:
        page = visit.page
        for size in WIDE, SQUARE:
            page.set_viewport_size(size)
            visit.faults += page.evaluate(SPILLS)
        visit.find("not typeset", ".math:not(:has(.katex, mjx-container))")
        visit.faults += raw_markup(page.eval_on_selector_all("section", PROSE))
        assert visit.faults == []
        kinds = set(page.eval_on_selector_all("section", "all => all.map(s => s.classList[0])"))
        assert kinds >= {f"{k}-slide" for k in ("figure", "result", "explorer", "summary")}
        notes = page.eval_on_selector_all(".notes", "all => all.map(n => n.textContent).join()")
        assert all(words in notes for words in ("Presupposes", "Minutes 0 to", "Homework"))
        labels = page.eval_on_selector_all("[id]", "all => all.map(e => e.id)")

    (chapter,) = (c for c in chapters() if c.name == f"{name}.ipynb")
    core = takewhile(lambda p: not p.section.startswith("Lab"), chapter.passages)
    boxed = [p.label for p in core if p.kind.startswith("prf:")]
    assert boxed and set(boxed) <= set(labels) and len(labels) == len(set(labels))
    for linking in name, "teaching":
        html = (site / "book" / f"{linking}.html").read_text("utf-8")
        assert f'href="../slides/{name}.html"' in html


def test_the_test_of_fit_notices_a_slide_that_spills(deck):
    body = go_to(deck, ".result-slide").locator(".body")
    body.evaluate("b => b.insertAdjacentHTML('beforeend', `<p>${'word '.repeat(300)}</p>`)")
    faults = deck.evaluate(SPILLS)
    deck.locator(".result-slide .body").first.evaluate("body => body.lastChild.remove()")
    assert any(fault.endswith("spills") for fault in faults)


def test_an_answer_waits_for_the_clicker(deck):
    go_to(deck, ".title-slide")
    deck.keyboard.press("PageDown")
    answer = deck.locator("section.present .fragment")
    assert not answer.is_visible()
    deck.keyboard.press("PageDown")
    answer.wait_for(state="visible")
    assert answer.inner_text().startswith("Answer")


def test_an_explorer_is_live_and_gives_the_clicker_back(deck):
    slide = go_to(deck, ".explorer-slide:has(input[type=range])")
    here, before = (
        deck.evaluate("Reveal.getIndices().h"),
        slide.get_by_role("status").inner_text(),
    )
    slide.locator("input[type=range]:not([tabindex])").first.focus()
    for _ in range(3):
        deck.keyboard.press("ArrowLeft")
    after = slide.get_by_role("status").inner_text()
    assert after != before and deck.evaluate("Reveal.getIndices().h") == here
    deck.keyboard.press("PageDown")
    assert deck.evaluate("Reveal.getIndices().h") == here + 1
    deck.keyboard.press("PageUp")
    assert slide.get_by_role("status").inner_text() == after


def test_a_point_can_be_dragged_on_a_slide(deck):
    handle = go_to(deck, ".explorer-slide:has([data-handle])").locator("[data-handle]").first
    box = handle.bounding_box()
    handle.hover()
    deck.mouse.down()
    deck.mouse.move(box["x"] + box["width"] / 2 - 60, box["y"] + box["height"] / 2, steps=3)
    deck.mouse.up()
    assert handle.bounding_box()["x"] < box["x"] - 20


def test_the_speaker_sees_the_plan(deck):
    go_to(deck, ".figure-slide")
    deck.evaluate("document.activeElement.blur()")
    with deck.expect_popup() as popup:
        deck.keyboard.press("s")
    popup.value.locator(".speaker-controls-notes").get_by_text("Minutes 0 to").wait_for()
    popup.value.close()


def test_a_deck_prints_a_slide_to_a_sheet_with_its_answers(deck):
    sheets = PdfReader(io.BytesIO(deck.pdf(prefer_css_page_size=True))).pages
    assert len(sheets) == deck.evaluate("Reveal.getTotalSlides()")
    assert "Answer" in sheets[1].extract_text()
    assert "Presupposes" not in sheets[0].extract_text()
