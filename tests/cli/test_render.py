import io
from xml.etree import ElementTree

import pytest
from PIL import Image
from shell import lines, on_terminal, run

BOX = {"name": "box", "coords": [[0, 0], [3, 4], [3, 0], [0, 4]], "tour": [1, 3, 2, 4]}
TRICKY = ["$x$", "<b>", "[red]", "=1+1"]


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_a_pipe_gets_a_png():
    result = run("tsp-render --width 500", lines(BOX))
    image = Image.open(io.BytesIO(result.data))
    assert (image.format, image.width, result.stderr) == ("PNG", 500, "")


def test_a_terminal_gets_braille_without_matplotlib_and_labels_stay_text(tmp_path):
    (tmp_path / "in").write_text(lines(BOX | {"labels": TRICKY, "name": "a\x1b[2Jb"}))
    result = on_terminal("PYTHONPROFILEIMPORTTIME=1 tsp-render in 2>imports", cwd=tmp_path)
    assert all(text in result.stdout for text in [*TRICKY, "length 14"])
    assert sum("⠀" < character <= "⣿" for character in result.stdout) > 100
    assert "\x1b[2J" not in result.stdout
    imports = (tmp_path / "imports").read_text()
    assert "numpy" in imports and "matplotlib" not in imports


def test_a_pattern_gives_each_record_a_file_inside_the_folder(tmp_path):
    names = ["box", "../box", "/tmp/box"]
    run("tsp-render -o 'out/{name}.svg'", lines(*(BOX | {"name": n} for n in names)), cwd=tmp_path)
    files = {str(path.relative_to(tmp_path)): path for path in tmp_path.rglob("*.*")}
    assert set(files) == {"out/box.svg", "out/box-2.svg", "out/tmp_box.svg"}
    assert "../box" in texts(files["out/box-2.svg"].read_bytes())


def test_a_bad_record_leaves_the_old_picture_as_it_was(tmp_path):
    (tmp_path / "old.txt").write_text("old")
    result = run("tsp-render -o old.txt", lines(BOX, {"coords": "none"}), cwd=tmp_path, code=1)
    assert "<stdin>:2" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_invalid_tour_is_drawn_but_fails():
    result = run("tsp-render --to text", lines(BOX | {"tour": [1, 2, 3]}), code=1)
    assert "city 4 is missing" in result.stderr and "missing or doubled" in result.stdout


def test_convergence_needs_a_trace():
    line = "tsp-render --style convergence --to text"
    assert "--trace" in run(line, lines(BOX), code=1).stderr
    traced = BOX | {"steps": [{"tool": "tsp-solve", "trace": [[0.001, 18], [1, 14]]}]}
    assert "10 ms" in run(line, lines(traced)).stdout


def test_heat_needs_scored_edges_and_shows_their_scale():
    error = run("tsp-render --style heat --to text", lines(BOX), code=1).stderr
    assert "<stdin>:1" in error and "pipe the record through tsp-cnn" in error
    scored = lines(BOX | {"edges": [[1, 2, -3], [1, 3, 25]]})
    shown = texts(run("tsp-render --style heat --to svg", scored).data)
    assert {"4 cities · 2 edges · length 14", "tour", "score  -3", "25"} <= set(shown)


@pytest.mark.parametrize("options", ["-o tour.jpg", "-o '{title}.png'"])
def test_wrong_usage_is_told_before_anything_is_written(tmp_path, options):
    run(f"tsp-render {options}", lines(BOX), cwd=tmp_path, code=2)
    assert not list(tmp_path.iterdir())
