"""The console in headless Chromium, against a live service."""

import re
from base64 import b64encode
from importlib.resources import files

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from airopt.files import check_files
from airopt.files.writing import request_workbook
from airopt.problems.catalog import KINDS
from airopt.problems.gate import GATE
from tests.reports.conftest import tab  # noqa: F401
from tests.reports.samples import gate
from tests.service.requests import slow
from tests.service.stack import PATIENCE_SECONDS

expect.set_options(timeout=PATIENCE_SECONDS * 1000)

KEY = "a-key-for-the-console-tests"
MARKUP = "<img src=x onerror=alert(1)>&amp;'"
GATES = "id\nA1\nA2\n"
FLIGHTS = "id,arrival,departure\nF1,{0} 08:00,{0} 09:00\nF2,{0} 08:30,{0} 09:30\n"


@pytest.fixture
def visit(tab):  # noqa: F811
    """Opens the console. The test fails if it then errs, breaks its policy or calls elsewhere."""
    context, trouble = tab.context.browser.new_context(reduced_motion="reduce"), []
    page = context.new_page()
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("dialog", lambda dialog: trouble.append(dialog.message))
    # The browser itself logs each refusal, which some tests ask for.
    page.on("console", lambda said: "status of 4" in said.text or trouble.append(said.text))

    def open_console(url, place=""):
        page.on("request", lambda asked: url in asked.url or trouble.append(asked.url))
        page.goto(f"{url}/{place}")
        return page

    yield open_console
    context.close()
    assert trouble == []


def drop(page, contents, onto=".drop"):
    encoded = {
        name: b64encode(data if isinstance(data, bytes) else data.encode()).decode()
        for name, data in contents.items()
    }
    transfer = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const [name, text] of Object.entries(files)) {
                const bytes = Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
                transfer.items.add(new File([bytes], name));
            }
            return transfer;
        }""",
        encoded,
    )
    page.dispatch_event(onto, "drop", {"dataTransfer": transfer})


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def report(page):
    return page.frame_locator("iframe")


def downloaded(page, control, folder):
    with page.expect_download() as download:
        control.click()
    file = folder / download.value.suggested_filename
    download.value.save_as(file)
    return file


@pytest.mark.parametrize("with_keys", [False, True])
def test_a_dropped_workbook_becomes_a_downloaded_plan(service, visit, tmp_path, with_keys):
    api = service.start_api(replica=True, api_keys=f"planners:{KEY}") if with_keys else service.api
    page = visit(api.url)
    if with_keys:
        for key, refusal in (("a-wrong-key", "That key was not accepted."), (KEY, None)):
            page.get_by_label("API key").fill(key)
            page.keyboard.press("Enter")
            if refusal:
                expect(page.get_by_text(refusal)).to_be_visible()
    workbook = tmp_path / "monday.xlsx"
    workbook.write_bytes(request_workbook(GATE, GATE.request_model(**gate()[0])))
    page.locator(".kind", has=page.locator("[value=gate]")).click()
    drop(page, {workbook.name: workbook.read_bytes()})
    expect(page.locator(".tile")).to_have_text(["Gates 2", "Flights 4"])
    button(page, "Solve").click()

    expect(report(page).locator("#answer")).to_have_text("1 of 4 flights has no gate.")
    expect(report(page).locator("#name")).to_have_text("monday")
    expect(report(page).locator(".bar[data-name]")).to_have_count(4)
    plan = downloaded(page, button(page, "Download the plan"), tmp_path)
    result = check_files(GATE, workbook, plan=plan)
    assert (plan.name, result.valid, result.kpis.assigned) == ("monday-plan.xlsx", True, 3)
    assert KEY not in page.url + page.content()
    if with_keys:
        api.end()


def test_a_refusal_gives_rows_and_questions_and_loses_nothing(service, visit):
    page = visit(service.url)
    drop(page, {"gates.csv": GATES, "flights.csv": FLIGHTS.format("2027-03-04")})
    page.get_by_label("Time limit").fill("77")
    page.get_by_label("Objective to add").select_option("gates_used")
    button(page, "Add").click()

    drop(page, {"flights.csv": FLIGHTS.format("03/04/2027")})
    expect(page.locator(".faults td").first).to_have_text("flights.csv")
    expect(page.locator(".faults td").nth(1)).to_have_text("2")
    expect(button(page, "Solve")).to_be_hidden()
    page.get_by_label("Date order").select_option("dmy")
    page.locator(".tile", has_text="flights").click()
    expect(page.locator(".preview")).to_contain_text("2027-04-03 08:00")

    with page.expect_request("**/v1/gate/jobs*") as sent:
        button(page, "Solve").click()
    request = sent.value.post_data_json
    assert request["options"]["time_limit_seconds"] == 77
    assert request["objective"]["terms"][-1] == {"name": "gates_used"}


def test_an_export_that_is_not_understood_gets_a_drafted_map_and_a_blank_form(
    service, visit, tmp_path
):
    page = visit(service.url)
    drop(page, {"export.csv": "Ref,Begins,Finishes\nF1,2027-03-04 08:00,2027-03-04 09:00\n"})
    assert "Begins" in downloaded(page, button(page, "Draft a column map"), tmp_path).read_text()
    form = load_workbook(downloaded(page, button(page, "Blank form"), tmp_path))
    assert [row[0] for row in form["flights"].values if any(row)] == ["id"]


def test_a_planners_own_plan_is_checked_and_users_text_stays_text(service, visit):
    page = visit(service.url)
    flights = FLIGHTS.format("2027-03-04").replace("F1", MARKUP)
    drop(page, {"gates.csv": f"id,{MARKUP}\nA1,x\n", "flights.csv": flights})
    drop(page, {f"{MARKUP}.csv": f"flight,gate\n{MARKUP},A1\nF2,A1\n"}, onto=".own-plan")
    button(page, "Check my plan").click()
    expect(report(page).locator("#answer")).to_have_text("The plan has 1 violation.")
    expect(report(page).locator("#name")).to_have_text(f"{MARKUP}.csv")
    expect(report(page).locator(".bar.broken")).to_have_count(2)
    for place in (".own-plan li", ".preview", ".warnings"):
        expect(page.locator(place)).to_contain_text(MARKUP[:-1])
    assert page.locator("main img").count() == 0


def test_a_running_job_is_watched_and_stopped_with_its_plans_kept(service, visit, tmp_path):
    job_id = service.http.submit(slow())
    try:
        page = visit(service.url, f"#/jobs/{job_id}")
        expect(page.locator(".reading")).to_have_count(3)
        expect(page.get_by_text(re.compile(r"\d plans so far"))).to_be_visible()
        button(page, "Stop and keep the best plan").click()
        expect(report(page).locator("#standing")).to_contain_text("The search was cancelled.")
    finally:
        service.http.cancel(job_id)
    report(page).locator("#front tbody tr").nth(1).click()
    expect(page.get_by_label("Plan to download")).to_have_value("2")
    second = service.http.get(f"/v1/jobs/{job_id}/plan", params={"rank": 2}).content
    assert downloaded(page, button(page, "CSV"), tmp_path).read_bytes() == second


def test_jobs_are_found_by_name_compared_and_replanned(service, http, visit):
    request = gate()[0]
    for name in (f"storm {MARKUP}", "calm day", "storm, three gates"):
        http.ended(http.post("/v1/gate/jobs", json=request, params={"name": name}).json()["id"])
        request["problem"]["gates"] = [*request["problem"]["gates"][:2], {"id": "B1"}]
    page = visit(service.url, "#/jobs")
    page.get_by_label("Find by name").fill("STORM")
    expect(page.locator("tbody a")).to_have_text(["storm, three gates", f"storm {MARKUP}"])
    for box in page.get_by_role("checkbox").all():
        box.check()
    button(page, "Compare").click()
    unassigned = report(page).locator('[data-compared="unassigned"] td')
    expect(unassigned).to_have_text(["Unassigned", "1", "0", "\N{MINUS SIGN}1 better"])

    button(page, "Replan from this").click()
    page.get_by_label("Objective to add").select_option("changes")
    button(page, "Add").click()
    button(page, "Solve").click()
    expect(report(page).locator("#why")).to_contain_text("No flight differs from the reference")


def test_the_keyboard_alone_solves_an_example(service, visit):
    page = visit(service.url)

    def tab_to(control):
        expect(control).to_be_visible()
        for _ in range(60):
            if control.evaluate("element => element === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {control}")

    tab_to(page.locator(".kind input:checked"))
    for key in ("ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    tab_to(page.get_by_label("Example"))
    page.keyboard.type("Replan")
    for name in ("Use this example", "Solve", "Download the plan"):
        tab_to(button(page, name))
        page.keyboard.press("Enter")
    expect(report(page).locator(".bar.changed").first).to_be_visible()


def test_the_console_allows_only_its_own_code_and_links_to_the_docs(http):
    answer = http.get("/")
    policy = answer.headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert not re.search(r"unsafe|\*|http", policy)
    assert 'href="docs"' in answer.text
    assert http.get("/console/__init__.py").status_code == 404


def test_the_consoles_code_names_no_kind():
    code = " ".join(f.read_text() for f in (files("airopt_service.console") / "assets").iterdir())
    assert [name for name in KINDS if re.search(rf"\b{name}\b", code, re.IGNORECASE)] == []


@pytest.mark.parametrize("format_", ["xlsx", "csv"])
def test_a_served_template_is_read_as_its_example(http, format_):
    path = "/v1/gate/examples/replanning"
    template = http.get(path, params={"format": format_}).content
    read, example = http.post("/v1/gate/import", content=template).json(), http.get(path).json()
    assert GATE.problem(**read["problem"]) == GATE.problem(**example["problem"])
    for name, status in (("replanning", 200), ("none", 404)):
        answer = http.get("/v1/gate/template", params={"example": name, "format": format_})
        assert (answer.status_code, answer.content.startswith(b"PK")) == (status, status == 200)


def test_the_catalog_and_an_outline_tell_what_a_request_would_do(http):
    kinds = {each["name"]: each for each in http.get("/v1/kinds").json()["kinds"]}
    assert list(kinds) == list(KINDS)
    assert [e["name"] for e in kinds["gate"]["objectives"] if e["needs_reference"]] == ["changes"]
    request = gate()[0]
    request["problem"]["flights"][0]["allowed_gates"] = []
    outline = http.post("/v1/gate/outline", json=request).json()
    assert outline["tables"] == [{"name": "gates", "rows": 2}, {"name": "flights", "rows": 4}]
    assert outline["default_objectives"][0] == "unassigned"
    assert [each["code"] for each in outline["warnings"]] == ["fits_no_gate", "missing_attribute"]
    assert http.post("/v1/gate/outline", json={"problem": {}}).status_code == 422
