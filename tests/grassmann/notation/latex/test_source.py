import pytest

from grassmann.errors import TooLargeError
from grassmann.notation.latex.source import displays, files
from grassmann.notation.latex.source.displays import Display, Document, Omission, Remarks
from grassmann.notation.latex.source.lexing import spelled


def formulas(items):
    return [item.fault or spelled(item.tokens) for item in items if isinstance(item, Display)]


def read(text):
    return formulas(Document().read(text))


def read_file(path):
    return list(Document(path.parent).read_file(path))


@pytest.mark.parametrize(
    "text",
    [
        r"\[x=y\]",
        "$$x=y$$",
        r"\begin{equation*}x=y\end{equation*}",
        r"\begin {align} x = y \label{eq:1} \end{align}",
        r"\begin{alignat}{2}x=y\end{alignat}",
        r"\def\be{\begin{equation}}\def\ee{\end{equation}} \be x=y \ee",
        r"\newcommand{\eq}[1]{\begin{align}#1\end{align}} \eq{x=y}",
        r"\newenvironment{mine}{\begin{gather}}{\end{gather}} \begin{mine}x=y\end{mine}",
        r"\let\b\begin \b{equation}x=y\end{equation}",
        r"\newcommand\is[2][x]{#1=#2} \[\is y\]",
        r"\newcommand*{\is}[2][z]{#1=#2} \[\is[x]{y}\]",
        r"\def\is#1:#2;{#1=#2} \[\is x:y;\]",
        r"\def\a{x}\let\b=\a\def\a{y} \[\b=\a\]",
        r"\newcommand\a{x}\providecommand\a{z} \[\a=y\]",
        r"\def\make#1{\def\is##1{#1=##1}} \make{x} \[\is y\]",
        r"\NewDocumentCommand\is{s o m}{\IfBooleanT{#1}{x}\IfNoValueTF{#2}{=}{?}#3} \[\is*y\]",
        r"\newcommand\v[1]{\ifthenelse{\equal{#1}{}}{x}{y}} \[\v{}=\v{1}\]",
        r"\makeatletter\def\a@b{x}\def\a{\a@b}\makeatother \[\a=y\]",
        "% \\[a=b\\]\n\\[x=% z\ny\\]",
        r"\iffalse \[a=b\] \ifx ab \fi \else \[x=y\] \fi",
        r"\verb|\[a=b\]| \[x=y\]",
        "\\begin{verbatim}\n\\[a=b\\]\n\\end{verbatim}\n\\[x=y\\]",
        r"\newcommand\hide[1]{} \hide{\[a=b\]} 5\$ \[x=y\] \end{document} \[c=d\]",
    ],
)
def test_one_display_is_found(text):
    assert read(text) == ["x=y"]


def test_a_command_may_be_redefined_by_its_old_self():
    assert read(r"\let\old\bar \def\bar{\old\,} \[\bar x\]") == [r"\bar\,x"]


def test_a_sign_in_an_argument_keeps_its_line():
    (display, _) = Document().read("\\def\\eq#1{\\[#1\\]}\n\\eq{a\n= b\n= c}")
    assert [token.place.line for token in display.tokens if token.text == "="] == [3, 4]


@pytest.mark.parametrize(
    "broken",
    [
        r"\begin{equation} a = b",
        r"\[ a = b",
        "$$ a = b\n\n",
        r"\def\f#1{#1} \[ \f{a = b \]",
        r"\def\loop{\loop} \[ \loop = b \]",
        r"\def\grow{\grow\grow} \[ \grow = b \]",
        r"\def\twice#1{\twice{#1#1}} \[ \twice a = b \]",
        r"\NewDocumentCommand\f{r()}{#1} \[ \f(a) = b \]",
    ],
)
def test_a_broken_display_costs_only_itself(broken, monkeypatch):
    monkeypatch.setattr(displays, "MOST_STEPS_OF_A_CALL", 2_000)
    first, second = (i for i in Document().read(broken + r" \[x=y\]") if isinstance(i, Display))
    assert first.fault
    assert (second.fault, spelled(second.tokens)) == ("", "x=y")


def test_expansion_has_a_limit_for_the_whole_document(monkeypatch):
    monkeypatch.setattr(displays, "MOST_STEPS", 1_000)
    with pytest.raises(TooLargeError, match="steps"):
        read(r"\def\a{xxxxxxxxxx}" + r"\a " * 200)


def test_remarks_come_in_order_among_the_displays():
    text = "% grassmann: one\n\\[a\n%% Grassmann : two\nb\\] % grassmann: three\n5\\% grassmann: no"
    found = [(type(item), [r.text for r in item.remarks]) for item in Document().read(text)]
    assert found == [(Remarks, ["one"]), (Display, ["two"]), (Remarks, ["three"])]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_endings_read_the_same(tmp_path, encoding, ending):
    path = tmp_path / "notes.tex"
    path.write_bytes(ending.join(["Déjà vu % naïve", "", r"\[x×y\]"]).encode(encoding))
    display = read_file(path)[0]
    assert (display.place.line, spelled(display.tokens)) == (3, "x×y")


def test_inputs_and_style_files_are_followed(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "mine.sty").write_text(r"\def\a@{x} \newcommand\a{\a@} \RequirePackage{mine}")
    (tmp_path / "parts/one.tex").write_text("\n\\[\\a=1\\] \\input parts/two ")
    (tmp_path / "parts/two.tex").write_text(r"\[\a=2\] \input{main}")
    (tmp_path / "main.tex").write_text(r"\usepackage[x]{amsmath, mine} \include{parts/one}")
    items = read_file(tmp_path / "main.tex")
    found = [(i.file.name, i.place.line) for i in items if isinstance(i, Display)]
    assert (formulas(items), found) == (["x=1", "x=2"], [("one.tex", 2), ("two.tex", 1)])
    assert [i.cause for i in items if isinstance(i, Omission)] == [
        "main was not read: it includes itself"
    ]


@pytest.mark.parametrize("name", ["../outside", "{outside}", "link", "inner/../../outside.tex"])
def test_no_file_outside_the_folder_is_opened(tmp_path, name):
    folder, outside = tmp_path / "notes", tmp_path / "outside.tex"
    (folder / "inner").mkdir(parents=True)
    outside.write_text(r"\[x=y\]")
    (folder / "link.tex").symlink_to(outside)
    (folder / "main.tex").write_text(rf"\input{{{name.format(outside=outside)}}}")
    items = read_file(folder / "main.tex")
    assert formulas(items) == []
    assert "outside the folder" in items[0].cause


def test_a_text_with_no_file_opens_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "part.tex").write_text(r"\[x=y\]")
    assert read(r"\input{part}") == []


def test_a_chapter_finds_the_file_that_includes_it(tmp_path):
    (tmp_path / "book.tex").write_text("\\documentclass{book}\n\\include{one}\n% \\include{two}")
    assert list(files.roots(tmp_path / "one.tex")) == [tmp_path / "book.tex"]
    assert list(files.roots(tmp_path / "two.tex")) == []
