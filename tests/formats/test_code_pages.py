"""Text that is not UTF-8: detection from a few names, and --encoding."""
# ruff: noqa: RUF001

import io
from pathlib import Path

import pytest

from tsptools import read, solve, write
from tsptools.model.errors import DataError, DataWarning


class Trickle(io.BytesIO):
    def read1(self, size):
        return self.read(1)


def sheet(names, encoding, separator=","):
    rows = [("name", "x", "y"), *((name, i, i * i) for i, name in enumerate(names))]
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def labels(data, file=io.BytesIO, **options):
    return list(next(read(file(data), **options)).instance.labels)


@pytest.mark.parametrize("file", [io.BytesIO, Trickle])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", "ポート 表参道 ソニー"),  # Their trail bytes are | and \.
        ("cp932", "ﾄｳｷｮｳ ｵｵｻｶ ﾅｺﾞﾔ"),
        ("euc_jp", "渋谷 なんば 博多駅"),
        ("gb18030", "苏州 无锡 昆明"),
        ("cp950", "板橋 許厝 四維"),
        ("cp949", "속초 목포 울진"),
        ("cp1251", "Тверь Уфа Омск"),
        ("cp1251", "СКЛАД ОФИС ЦЕХ"),
        ("cp1253", "Αθήνα Πάτρα Βόλος"),
        ("cp1250", "Łódź Wrocław Poznań"),
        ("Windows-1252", "Å Ö Århus"),
        ("Windows-1252", "Þórshöfn Ísafjörður Höfn"),
        ("Windows-1252", "L’Haÿ Évry Châlons"),
        ("Windows-1252", "£k 20m² µm"),
        ("Windows-1252", "SÃO AÇÃO ÄÖÜ"),
    ],
)
def test_three_names_show_the_code_page(encoding, names, file):
    with pytest.warns(DataWarning, match=f"read as {encoding};.*--encoding"):
        assert labels(sheet(names.split(), encoding, "|"), file) == names.split()


@pytest.mark.filterwarnings("ignore")
def test_shift_jis_names_come_back_whole():
    path, output = Path(__file__).parent / "cases/shift-jis.csv", io.BytesIO()
    (record,) = read(path)
    assert list(record.instance.labels) == ["倉庫", "本店", "表町", "駅前", "工場"]
    assert solve(record.instance).length == pytest.approx(411.22, abs=0.005)
    write(record, output, "csv")
    assert output.getvalue().decode() == "\ufeff" + path.read_text("cp932")


def test_a_given_encoding_is_silent_and_yields_to_a_byte_order_mark():
    names = ["Şile", "Iğdır", "Muş"]
    for saved in ("cp1254", "utf-8-sig", "utf-16"):
        assert labels(sheet(names, saved), encoding="windows-1254") == names


def test_stray_bytes_in_utf8_are_still_western():
    with pytest.warns(DataWarning, match="Windows-1252"):
        assert labels(sheet(["Köln", "東京"], "utf-8") + b"N\xeemes,5,5")[1:] == ["東京", "Nîmes"]


@pytest.mark.parametrize(
    ("encoding", "cause"), [("utf-8", ":3: .*UTF-8"), ("zlib", "unknown"), ("x", "unknown")]
)
def test_a_wrong_encoding_is_refused(encoding, cause):
    with pytest.raises(DataError, match=cause):
        labels(sheet(["A", "Köln"], "cp1252"), encoding=encoding)
