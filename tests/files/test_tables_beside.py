"""The tables that a job shop, a sourcing model or an assembly keeps in spreadsheets."""

import shutil

import openpyxl
import pytest

import taktline as tl
from support.lines import EXAMPLES
from support.mutations import TABLES
from taktline.files._models import load_noted

PRODUCTS, ROUTINGS, DEMAND, GARMENTS, WEEKS, OPERATIONS = TABLES


@pytest.fixture
def edited(tmp_path):
    """The model file, after some replacements in one of its tables. "" stands for the end."""

    def edit(table, *changes):
        shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
        text = (tmp_path / table).read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1) if old else text + new
        (tmp_path / table).write_text(text, "utf-8")
        return tmp_path / TABLES[table]

    return edit


@pytest.mark.parametrize(
    ("table", "changes", "warning"),
    [
        (OPERATIONS, [("", "Total,,104,24.5,111,\n")], "row 12, which holds totals"),
        (PRODUCTS, [("", "Summe,105,,95,\nSource: ERP\n")], 'only "Source: ERP"'),
        (ROUTINGS, [("", "Total,,,510,33\n")], "row 9, which holds totals"),
        (DEMAND, [("", "Grand total,13\n")], "row 5, which holds totals"),
        (GARMENTS, [("", "Average,1.15,,,\n")], "row 4, which holds totals"),
        (WEEKS, [("Demand\n", "Demand\n,-,pcs\n")], "row 2, which holds units"),
        (ROUTINGS, [("stem,10,lathe", "STEM,10,Lathe")], '"Lathe" for the station "lathe"'),
        (WEEKS, [("vest,2", "Vest,2")], None),
        (OPERATIONS, [(",machine housing", ",Machine\N{NO-BREAK SPACE}housing")], None),
        (PRODUCTS, [("Value", "Value (EUR)"), (",40,", ",€40,"), (",25,", ",25 EUR,")], None),
        (PRODUCTS, [("rate\n", "rate\n,$,,$,\n")], None),
        (GARMENTS, [("cost", "cost [$/unit/week]")], None),
        (OPERATIONS, [(",14,", ",$14 per day,")], None),
    ],
)
def test_a_table_as_people_keep_it_gives_the_same_model(edited, table, changes, warning):
    model, _, warnings = load_noted(edited(table, *changes))
    assert model == tl.load(EXAMPLES / TABLES[table])
    assert warning in " ".join(warnings) if warning else not warnings


@pytest.mark.parametrize(
    ("table", "changes", "message"),
    [
        (OPERATIONS, [("mount,test", "Subtotal,,80,,85,\nmount,test")], "row 9.*ambiguous"),
        (OPERATIONS, [(",machine housing", ",machine hosing")], 'row 2.*did you mean "machine h'),
        (OPERATIONS, [("cost", "cost ($/year)")], "row 2.*must be per day"),
        (PRODUCTS, [(",40,", ",€40,"), (",25,", ",$25,")], "row 3.*must be in EUR"),
        (PRODUCTS, [("Value", "Value (kg)")], 'row 2.*must be a currency.*"kg"'),
        (PRODUCTS, [("body,60", "body,n/a")], "row 2.*must be given"),
        (DEMAND, [("body,4", "body,")], "row 2.*must be given"),
        (DEMAND, [("body,4\nstem,6\nbonnet,3\n", "")], "has no rows"),
        (WEEKS, [("jacket,1,40", ",1,1")], "row 2.*must be a name"),
    ],
)
def test_a_fault_is_placed_in_its_table(edited, table, changes, message):
    with pytest.raises(tl.InputError, match=f"{table.partition('/')[2]}.*{message}"):
        tl.load(edited(table, *changes))


def test_an_operation_that_is_fed_is_no_total(edited):
    file = edited(OPERATIONS, *[("test,", "sum,")] * 3)
    assert tl.load(file).operations[-1].name == "sum"


def test_a_cost_in_a_workbooks_currency_format(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Task", "Duration", "Holding cost"])
    book.active.append(["weld", 3, 2.5])
    book.active["C2"].number_format = '"$"#,##0.00'
    book.save(tmp_path / "steps.xlsx")
    file = tmp_path / "order.toml"
    file.write_text('kind = "assembly"\ndelay_cost = 5\noperations = "steps.xlsx"')
    assert tl.load(file).operations[0].holding_cost == 2.5
