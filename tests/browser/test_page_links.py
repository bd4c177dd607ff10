"""Links, Back, and going from lab to lab."""

import pytest
from playwright.sync_api import Page, expect

import montelab
from browser.driving import BETA, COINS, figure, link, open_link, press, result, run, settled

MARKUP = "<img src=x onerror=window.injected=1></script><b id=injected>"


def go_back(page: Page) -> None:
    page.evaluate(
        """new Promise(heard => {
            addEventListener("hashchange", () => heard(), {once: true});
            history.back();
        })"""
    )
    settled(page)


def go_to_lab(page: Page, name: str) -> None:
    if page.is_visible("#menu"):
        press(page, "Labs")
    page.get_by_role("navigation").get_by_role("link", name=name).click()
    settled(page)


def test_the_link_holds_a_drawn_seed_and_gives_the_same_result_everywhere(page: Page) -> None:
    open_link(page, link("rejection", BETA))
    shown = run(page, f="1 + x/2 if x < 1 else 1", bound="", seed="")
    assert page.input_value("[name=seed]") == shown["inputs"]["seed"] != ""
    address = page.url
    assert montelab.run(address).to_dict()["inputs"] == shown["inputs"]
    open_link(page, "#coin")
    assert open_link(page, address[address.index("#") :]) == shown


def test_a_plus_in_a_link_is_a_plus(page: Page) -> None:
    shown = open_link(page, "#integral?g=x+1&x=0%20to%201&seed=1")
    assert shown["inputs"]["g"] == page.input_value("[name=g]") == "x+1"
    assert shown["values"]["reference"] == pytest.approx(1.5)


def test_only_a_link_without_a_subject_borrows_from_the_opening_example(page: Page) -> None:
    opening = open_link(page, "#rejection")["inputs"]
    assert open_link(page, "#rejection?n=300")["inputs"] == {**opening, "n": "300"}
    refused = open_link(page, "#rejection?f=2x&seed=1", "refused")
    assert refused["inputs"] == {"f": "2x", "seed": "1"}
    assert run(page, "refused", f="", x="0..1")["findings"][0]["field"] == "f"


def test_back_returns_through_runs_and_labs(page: Page) -> None:
    first = open_link(page, link("rejection", BETA))
    drawn = figure(page)["hash"]
    second = run(page, f="2x", seed="")
    go_to_lab(page, "Poisson")
    assert result(page)["lab"] == "poisson"
    go_back(page)
    assert result(page) == second
    go_back(page)
    assert result(page) == first
    assert page.input_value("[name=f]") == BETA["f"]
    assert figure(page)["hash"] == drawn


def test_what_was_typed_outlives_a_change_of_lab_and_an_example(page: Page) -> None:
    open_link(page, link("rejection", BETA))
    page.fill("[name=f]", "1 - x^4")
    go_to_lab(page, "Coin")
    go_to_lab(page, "Rejection")
    assert page.input_value("[name=f]") == "1 - x^4"
    page.select_option("#example", "0")
    assert settled(page)["inputs"]["f"] != "1 - x^4"
    page.select_option("#example", label="Your own inputs")
    assert settled(page)["inputs"]["f"] == "1 - x^4"


@pytest.mark.parametrize(
    ("fragment", "words"),
    [
        ("#rejektion?f=2x", "no lab called “rejektion”"),
        ("#constructor", "no lab called"),
        ("#rejection?f=2x&x=0..1&buond=3", "Did you mean bound?"),
        ("#rejection?f=2x&x=0..1&__proto__=3", "__proto__"),
        ("#rejection?x=0..1&f=2x%2", "damaged"),
        ("#rejection?f=2x&x=0..1&v=2", "newer"),
        ("#box-muller?mu=0&form=round", "must be one of"),
    ],
)
def test_a_bad_link_gets_a_message(page: Page, fragment: str, words: str) -> None:
    assert open_link(page, fragment, "refused")["status"] == "refused"
    expect(page.locator("#refusal")).to_contain_text(words)


def test_a_link_to_a_very_long_run_waits_for_a_click(page: Page) -> None:
    open_link(page, link("rejection", BETA, n="1e9"), "refused")
    expect(page.locator("#refusal")).to_contain_text("Press Run")
    press(page, "Run")
    expect(page.locator("#progress")).to_contain_text("samples")
    press(page, "Stop")
    assert settled(page)["inputs"]["n"] == "1e9"


@pytest.mark.parametrize(
    ("fragment", "wanted"),
    [
        (f"#{MARKUP}", "refused"),
        (link("rejection", BETA, f=MARKUP), "refused"),
        (link("rejection", {**BETA, "%3Cb%20id%3Dinjected%3E": "1"}), "refused"),
        (link("box-muller", {"mu": "0", "form": MARKUP}), "refused"),
        (
            link("rejection", BETA, **dict.fromkeys(("theme", "tab", "view", "lock"), MARKUP)),
            "done",
        ),
        (link("posterior", {**COINS, "data": "<img src=x><b id=injected>\n1\n0"}), "done"),
    ],
)
def test_markup_in_a_link_stays_text(page: Page, fragment: str, wanted: str) -> None:
    open_link(page, fragment, wanted)
    press(page, "Share")
    press(page, "Close")
    assert page.locator("#injected, img[src=x]").count() == 0
    assert page.evaluate("window.injected") is None
