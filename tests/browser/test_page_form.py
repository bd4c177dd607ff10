"""Typing: the echo, errors at their field, fixes, and data from a file."""

from playwright.sync_api import Page, expect

from browser.driving import BETA, COINS, figure, link, open_link, press, run, settled


def choose_file(page: Page, name: str, contents: bytes) -> None:
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a file…")
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": contents})


def test_the_echo_typesets_what_was_read_as_it_is_typed(page: Page) -> None:
    open_link(page, link("rejection", BETA))
    page.fill("[name=f]", "sqrt(x)/7")
    expect(page.locator("#field-f-echo math mfrac msqrt")).to_be_visible()
    page.fill("[name=n]", "10^3")
    expect(page.locator("#field-n-echo")).to_contain_text("1,000")


def test_enter_runs(page: Page) -> None:
    open_link(page, link("rejection", BETA))
    page.fill("[name=n]", "123")
    page.press("[name=n]", "Enter")
    assert settled(page)["inputs"]["n"] == "123"


def test_an_error_points_at_its_character_and_keeps_the_field_and_the_last_result(
    page: Page,
) -> None:
    open_link(page, link("rejection", BETA))
    drawn, numbers = figure(page)["hash"], page.inner_text("#numbers")
    assert run(page, "refused", f="𝑥 + 2 @ x")["status"] == "refused"
    field = page.locator("[name=f]")
    expect(page.locator("#field-f-message mark")).to_have_text("@")
    expect(field).to_have_value("𝑥 + 2 @ x")
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_be_focused()
    assert field.evaluate("field => field.value[field.selectionStart]") == "@"
    assert (figure(page)["hash"], page.inner_text("#numbers")) == (drawn, numbers)
    expect(page.locator("#provenance")).to_have_text("For earlier inputs")
    run(page, f=BETA["f"])
    expect(page.locator("#field-f-message")).to_be_empty()
    expect(page.locator("#provenance")).to_be_hidden()
    expect(page.locator("#refusal")).to_be_hidden()


def test_each_reading_of_an_ambiguous_formula_is_one_click_away(page: Page) -> None:
    integrals = []
    for reading in (0, 1):
        open_link(page, link("integral", {"g": "1/2x", "x": "1..2", "seed": "1"}), "refused")
        expect(page.locator("#field-g-message button")).to_have_count(2)
        page.locator("#field-g-message button").nth(reading).click()
        integrals.append(round(settled(page)["values"]["reference"], 4))
    assert sorted(integrals) == [0.3466, 0.75]


def test_a_warning_offers_its_fix(page: Page) -> None:
    warned = open_link(page, link("rejection", BETA, f="2x", bound="1"))
    assert warned["status"] == "warning"
    expect(page.locator("#findings")).to_contain_text(warned["findings"][0]["message"])
    page.locator("#findings button").first.click()
    assert settled(page)["status"] == "ok"
    assert float(page.input_value("[name=bound]")) >= 2


def test_new_draws_another_seed(page: Page) -> None:
    before = open_link(page, link("rejection", BETA, seed="1000000"))
    press(page, "New seed")
    after = settled(page)
    assert after["first"] != before["first"]
    assert f"seed={after['inputs']['seed']}" in page.url


def test_rare_fields_are_folded_until_they_matter(page: Page) -> None:
    open_link(page, "#coin")
    open_link(page, link("rejection", BETA))
    expect(page.locator("[name=level]")).to_be_hidden()
    expect(page.locator("[name=y]")).to_be_hidden()
    page.fill("[name=f]", "x + y")
    expect(page.locator("[name=y]")).to_be_visible()
    assert "mean_y" in run(page, y="0..1")["values"]
    open_link(page, link("rejection", BETA, level="0.9"))
    expect(page.locator("[name=level]")).to_be_visible()


def test_only_the_chosen_alternative_is_sent_and_the_others_are_kept(page: Page) -> None:
    open_link(page, link("inversion", {"quantile": "u^2", "n": "500", "seed": "1"}))
    page.click(".switch [data-key=dist]")
    assert "quantile" not in run(page, dist="exponential(2)")["inputs"]
    page.click(".switch [data-key=quantile]")
    assert run(page)["inputs"]["quantile"] == "u^2"


def test_a_spreadsheet_column_is_picked_from_a_file(page: Page) -> None:
    open_link(page, link("posterior", COINS))
    choose_file(page, "flips.csv", "toss;<b>heads</b>\n1;1\n2;1\n3;0\n4;1\n".encode("utf-16"))
    page.select_option("#file-column", label="<b>heads</b> (4 values)")
    expect(page.locator("#field-data-echo")).to_contain_text("4 values")
    assert abs(run(page)["values"]["mean"] - 5 / 8) < 0.04


def test_a_file_with_one_column_fills_the_field_and_a_bad_one_leaves_it(page: Page) -> None:
    open_link(page, link("posterior", COINS))
    choose_file(page, "words.txt", b"no numbers here\n")
    expect(page.locator("#field-data-message")).to_contain_text("words.txt")
    assert page.input_value("[name=data]") == COINS["data"]
    choose_file(page, "flips.txt", b"0\r\n0\r\n0\r\n1\r\n0\r\n")
    expect(page.locator("#field-data-echo")).to_contain_text("5 values")
