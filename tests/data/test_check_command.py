import pandas as pd

from jabbanb.cli import main


def test_it_shows_roles_series_and_concerns(stock, tmp_path, capsys):
    catch = stock.catch_table
    catch.loc[1990] *= 100
    files = stock.replace(catch_table=catch).to_csv(tmp_path)
    assert main(["check", *map(str, reversed(files.values()))]) == 0
    printed = capsys.readouterr().out
    assert "se.csv, read as the se file" in printed
    assert "index:        Longline, Purse seine, Survey" in printed
    assert "1958–2023, 3 indices" in printed and "The catch in 1990 is over 10 times" in printed


def test_a_failure_still_shows_what_was_read(tmp_path, capsys):
    path = tmp_path / "stock.csv"
    path.write_text("yr;ct\n2000;5\n2001;five\n", encoding="utf-8")
    assert main(["check", str(path)]) != 0
    printed = capsys.readouterr()
    assert "catch:        ct" in printed.out
    assert "stock.csv, column 'ct', 2001" in printed.err and "Traceback" not in printed.err


def test_sheets_and_roles_can_be_given_for_each_kind_of_data(stock, tmp_path, capsys):
    path = tmp_path / "stock.xlsx"
    with pd.ExcelWriter(path) as book:
        stock.catch_table.to_excel(book, sheet_name="A")
        stock.indices.to_excel(book, sheet_name="B")
    options = ["--sheet", "catch=A", "--sheet", "cpue=B", "--column", "cpue:Survey=ignore"]
    assert main(["check", str(path), *options]) == 0
    assert "2 indices" in capsys.readouterr().out


def test_a_folder_of_text_files_as_a_windows_shell_names_it(stock, tmp_path, capsys):
    for file in stock.to_csv(tmp_path).values():
        file.rename(file.with_suffix(".txt"))
    assert main(["check", f'{tmp_path}"']) == 0
    assert "3 indices" in capsys.readouterr().out


def test_advice_in_notices_is_put_as_options(tmp_path, capsys):
    path = tmp_path / "stock.csv"
    path.write_text("yr,ct,Japan\n2000,5,1\n2001,6,2\n", encoding="utf-8")
    assert main(["check", str(path)]) == 0
    assert "give --column Japan=catch." in " ".join(capsys.readouterr().out.split())


def test_an_example_is_clean(capsys):
    assert main(["check", "--example"]) == 0
    assert "nothing unusual" in capsys.readouterr().out
