from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

AWKWARD = [
    *("=1+1", "+A", "-1", "@x", "\t=1", "'=1", "'", "''", "' '", " a ", " ", "#1", "# a", "#REF!"),
    *("007", "NA", "null", "1,234", "a;b", "a|b", '"', "<a>&amp;", "A/B", "Total", "source"),
    *("target", "node", "setting", "value", "graph [", "sep=;", "{}", "u\u0308", "a\xa0b"),
]
_ALPHABET = st.characters(exclude_categories=("Cs", "Cc"), exclude_characters="\ufffe\uffff")
_TEXT = st.sampled_from(AWKWARD) | st.text(_ALPHABET, min_size=1, max_size=5)

ids = _TEXT.filter(lambda text: not {".", ".."} & set(text.split("/")))
names = _TEXT | st.sampled_from(["a\nb", "a\r\nb", "\r", "x\ngraph [", "x\nNODES (\n"])


def examples(count):
    return settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
