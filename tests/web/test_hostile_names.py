import re
from importlib.resources import files

from playwright.sync_api import expect

from tests.web.screen import button, chart, choose_file, download, figure, form_error, heading, option, rows

MARKUP = '"><img src=x onerror=alert(1)><b>R&D</b>'
JOB, ROW, RUN = (f"{kind} {MARKUP}" for kind in ("job", "row", "../run"))
HOSTILE = {
    "name": RUN,
    "machines": 1,
    "jobs": [{"name": JOB, "max": 5}, "__proto__"],
    "constraints": [{"name": ROW, "terms": {JOB: 1}, "min": 2}],
}


def assert_no_markup_got_in(page):
    assert page.locator("main img, main b").count() == 0


def test_names_stay_text_in_a_run_its_chart_its_download_and_the_list(page, keyed, refusals):
    refusals.add(401)
    keyed.open(page, keyed.solve(HOSTILE))
    expect(page.get_by_role("heading", level=1)).to_have_text(RUN)
    expect(page).to_have_title(f"Optimal · {RUN} · slc")
    chart(page).hover(position={"x": 300, "y": 50})
    expect(page.get_by_role("tooltip")).to_contain_text(JOB)
    expect(rows(page, "Jobs")).to_contain_text([JOB, "__proto__"])
    expect(rows(page, "Constraints")).to_contain_text([ROW])
    assert re.fullmatch(r"run-[\w-]+\.svg", download(page, "SVG chart")[1])
    assert_no_markup_got_in(page)
    page.get_by_role("link", name="Change and solve again").click()
    page.get_by_label("__proto__, minimum").fill("3")
    page.get_by_label(f"{ROW}, minimum").fill("1")
    assert_no_markup_got_in(page)
    option(page, "Label").fill(MARKUP)
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("4")
    page.get_by_role("link", name="Compare the two").click()
    expect(rows(page, "Compared runs")).to_contain_text([f"{ROW}, minimum: 2", "__proto__, minimum: 3"])
    assert_no_markup_got_in(page)
    page.get_by_role("link", name="All runs").click()
    expect(rows(page, "Runs").get_by_role("link")).to_have_text([MARKUP, RUN])
    assert_no_markup_got_in(page)


def test_names_stay_text_in_a_conflict_and_in_warnings(page, service):
    impossible = HOSTILE | {"constraints": [{"name": ROW, "terms": {JOB: 1}, "min": 6}]}
    run = service.http.post("/v1/runs", json={"instance": impossible, "warnings": [MARKUP]}).json()
    service.open(page, run["id"])
    expect(heading(page, "The conflict")).to_be_visible()
    for name in (JOB, ROW, MARKUP):
        expect(page.get_by_text(name, exact=True)).to_be_visible()
    assert_no_markup_got_in(page)


def test_a_files_name_and_cells_stay_text_in_the_form(page, service, refusals):
    refusals.add(422)
    service.open(page)
    choose_file(page, "<img src=x>.csv", "job,time\nsaw,<b>4</b>\nmachines,2\n")
    button(page, "Solve").click()
    expect(form_error(page)).to_contain_text("<b>4</b>")
    expect(page.get_by_label("Cell B2")).to_have_value("<b>4</b>")
    expect(page.get_by_text("<img src=x>.csv", exact=True)).to_be_visible()
    assert_no_markup_got_in(page)


def test_no_script_of_the_page_turns_text_into_markup_or_code():
    scripts = list((files("slc_api") / "static" / "js").rglob("*.js"))
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|\beval\(|new Function")
    assert scripts
    assert [script.name for script in scripts if sinks.search(script.read_text(encoding="utf-8"))] == []
