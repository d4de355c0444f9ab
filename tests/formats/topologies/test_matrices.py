import pytest

from tests.formats.samples import links, read, refusal, warning

LINKS = {("1", "2"): 5, ("1", "3"): 6, ("1", "4"): 9, ("2", "3"): 7, ("3", "4"): 8}
WHOLE = ",1,2,3,4/1,0,5,6,9/2,5,0,7,0/3,6,7,0,8/4,9,0,8,0"
SAVED_AS = {
    "whole": WHOLE,
    "a title and a corner": "Our network/km" + WHOLE,
    "0 in the corner": "0" + WHOLE,
    "no corner": WHOLE[1:].replace(",", " "),
    "a margin": "," + WHOLE.replace("/", "/,"),
    "other marks for no link": WHOLE.replace(",0/", ",inf/").replace(",0,", ",-,"),
    "9999 for no link": WHOLE.replace(",0", ",9999"),
    "lower half": ",1,2,3,4/1/2,5/3,6,7/4,9,,8",
    "upper half": ",1,2,3,4/1,,5,6,9/2,,,7/3,,,,8/4",
    "upper half with spaces": "x 1 2 3 4/1 0 5 6 9/2 0 7 0/3 0 8/4 0",
    "a half without its empty row and column": ",1,2,3/2,5/3,6,7/4,9,,8",
    "no names": "0,5,6,9/5,0,7,0/6,7,0,8/9,0,8,0",
    "no names, and a count": "4/0 5 6 9/5 0 7 0/6 7 0 8/9 0 8 0",
    "no names, lower half": "0/5 0/6 7 0/9 0 8 0",
    "no names, upper half": "0 5 6 9/0 7 0/0 8/0",
    "no names, lower half without the diagonal": "5/6 7/9 0 8",
    "no names, upper half without the diagonal": "5 6 9/7 0/8",
}


def matrix(text):
    return read(text.replace("/", "\n"))


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_matrix_as_people_save_it_gives_the_same_links(way):
    found = links(matrix(SAVED_AS[way]))
    assert sorted((tuple(sorted((a, b))), km) for a, b, km in found) == sorted(LINKS.items())


def test_ones_are_links_without_a_length_and_names_may_look_like_headings():
    topology = matrix(",Site A,SITE B,C/Site A,0,1,0/Site B,1,0,1/C,0,1,0")
    assert links(topology) == [("Site A", "Site B", None), ("Site B", "C", None)]
    assert "numbered from 1" in warning(matrix("0,1,0,1/1,0,1,0/0,1,0,1/1,0,1,0"), "adjacencies")


@pytest.mark.parametrize(
    "text",
    [
        "A,B,C,D/0,1,0,0/1,0,1,0/0,1,0,1/0,0,1,0",
        "A,0,1,0,0/B,1,0,1,0/C,0,1,0,1/D,0,0,1,0",
        ",A,B,C,D/0,0,1,0,0/1,1,0,1,0/2,0,1,0,1/3,0,0,1,0",
        "A,B,C,D/1,1,0,0/1,1,1,0/0,1,1,1/0,0,1,1",
        ",A,B,C,D/A,FALSE/B,TRUE,FALSE/C,FALSE,TRUE,FALSE/D,FALSE,FALSE,TRUE,FALSE",
    ],
)
def test_adjacencies_may_be_named_on_one_side_fill_the_diagonal_or_be_truth_values(text):
    assert sorted("".join(sorted(link[:2])) for link in links(matrix(text))) == ["AB", "BC", "CD"]


def test_the_caption_gives_the_unit():
    assert links(matrix("Metres,A,B/A,0,1500/B,1500,0")) == [("A", "B", 1.5)]


def test_a_full_table_of_distances_is_pointed_out():
    assert warning(matrix(",A,B,C,D/A/B,5/C,6,7/D,9,4,8"), "protect nothing")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5,6/5,0,7/6,7,0", "line 1: This could be a matrix of three nodes or a list"),
        (",A,B,C/A,0,5,6/B,7,3/C,0", "line 3: The diagonal holds '3'"),
        (",A,B,C/A,0,5,6/B,5,0,#REF!/C,6,7,0", "line 3: The length '#REF!' is not a number"),
        ("x A B C/A 0 5 6/B 5 0/C 6 7 0", "line 3: This row needs 3 numbers"),
        (",A,B,B/A,0,5,6/B,5,0,0", "line 2: Two columns of the matrix are headed 'B'"),
        (",A,B,Cc/A,0,5,6/B,5,0,7/C,6,7,0", "line 4: The row 'C' and the column 'Cc' seem"),
        ("Traffic/,A,B/A,0,5/B,6,0", "line 1: These are demands"),
    ],
)
def test_a_doubtful_matrix_is_refused(text, message):
    assert refusal(text.replace("/", "\n")).startswith(message)


def test_a_rule_a_column_of_remarks_and_any_spelling_of_zero_are_passed_over():
    text = ",P,Q,R,Notes\n,--,--,--,--\nP,0E+00,4,,new\nQ,4,0.0,6,\nR,,6,0,old\n"
    assert links(read(text)) == [("P", "Q", 4), ("Q", "R", 6)]
