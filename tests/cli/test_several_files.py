"""The tables of one instance in several files, by each way in."""

import json

import httpx
import pytest

import slc

FILES = {
    "orders.csv": "Order,Product,Quantity\nA,bolt,10\nB,nut,20\nC,bolt,5\n",
    "products.csv": "Product,Time per unit (min)\nbolt,3\nnut,1\n",
}


@pytest.fixture(autouse=True)
def _files(shell):
    for name, text in FILES.items():
        (shell.folder / name).write_text(text)


def test_the_commands_take_them(connected):
    connected.run("solve", *FILES, "-m", "2", "-o", "plan.json")
    assert "makespan 35" in connected.run("check", *FILES, "plan.json", "-m", "2").stdout
    assert connected.json("check", *FILES, "-m", "2")["name"] == "orders"
    assert connected.json("compare", *FILES, "-m", "1")["1"]["makespan"] == pytest.approx(65)
    connected.run("convert", *FILES, "-m", "2", "-o", "whole.json")
    assert len(json.loads((connected.folder / "whole.json").read_text())["jobs"]) == 3
    assert connected.json("submit", *FILES, "--together", "-m", "2", "--wait")["makespan"] == pytest.approx(35)


def test_none_of_them_is_overwritten_and_a_fault_names_its_own(shell):
    assert "own file" in shell.run("convert", *FILES, "-m", "2", "-o", "products.csv", expect=2).stderr
    (shell.folder / "products.csv").write_text(FILES["products.csv"].replace("3", "3..5"))
    assert shell.run("solve", *FILES, "-m", "2", expect=2).stderr.startswith("Error: sheet 'products', cell B2")


def test_a_form_and_the_client_store_the_same_instance(shell, served):
    files = [("file", (name, text)) for name, text in FILES.items()]
    stored = httpx.post(f"{served.url}/v1/instances", files=files, data={"machines": "2"}).raise_for_status().json()
    with slc.Client(served.url, api_key="") as client:
        assert client.store([shell.folder / name for name in FILES], machines=2) == stored["id"]
