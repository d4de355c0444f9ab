"""A unit is converted or refused, wherever it stands and however its column was chosen."""

import pytest

from tests.formats.advice import advised
from tests.formats.samples import formatted, links, read, refusal, warning
from tests.formats.test_demand_columns import last_row_error, refused, requests, text_of


def latency(content, **options):
    [asked] = requests(content, **options)
    return asked["constraints"]["max_latency_ms"]


def times(content, **options):
    link = read(content, **options).links[0]
    return link.mttf_hours, link.mttr_hours


def link_with(headings, cells, units=""):
    return f"from,to,{headings}\n,,{units}\nA,B,{cells}\n"


@pytest.mark.parametrize(
    "content",
    [
        text_of("Latency (\u00b5s)", "750"),
        text_of("Max latency [\u03bcs]", "750"),
        text_of("latency_us", "750"),
        text_of("LATENCYUS", "750"),
        text_of("Latency in microseconds", "750"),
        text_of("Latency (s)", "0.00075"),
        text_of("Latency", "750", units="usec"),
        text_of("Latency,Unit", "750000,ns"),
        text_of("max_latency_ms", "<= 750 us"),
        text_of("Round-trip time (ms)", "1.5"),
        text_of("RTT", "1500 \u00b5s"),
        formatted("Latency (ms)", 750, '0" \u00b5s"'),
    ],
    ids=range(12),
)
def test_a_latency_is_kept_in_milliseconds_one_way(content):
    assert latency(content) == 0.75


@pytest.mark.parametrize(
    ("heading", "cell"), [("Budget (us)", 750), ("Budget, round trip", 1.5), ("budget_s", 0.00075)]
)
def test_a_chosen_column_keeps_the_unit_in_its_heading(heading, cell):
    assert latency(text_of(f'"{heading}"', cell), column=[f"{heading}=max_latency_ms"]) == 0.75


@pytest.mark.parametrize("heading", ["Budget (ticks)", "Budget (km)", "Budget (us/km)", "Lag_GHz"])
def test_a_unit_that_does_not_fit_is_refused_until_the_user_names_one(heading):
    text = text_of(heading, "3")
    detail = refused(text, column=[f"{heading}=max_latency_ms"]).detail
    assert detail.startswith(f"line 1: The unit in the heading {heading!r}")
    assert latency(text, column=advised(detail)) == 3
    assert latency(text, column=[f"{heading}=max_latency_ms (s)"]) == 3000


def test_a_remark_in_brackets_is_no_unit():
    assert links(read(link_with("Far (road)", 7), column=["Far (road)=length_km"]))[0][2] == 7


def test_a_count_takes_no_unit():
    text = link_with("Band (THz)", 4)
    assert "names a unit" in refusal(text, column=["Band (THz)=wavelengths"])
    assert "takes no unit" in refusal(link_with("N", 4), column=["N=fibers (km)"])


def test_an_unknown_unit_beside_a_number_refuses_its_row():
    detail = last_row_error(text_of("Latency,Unit", "3,jiffies"))
    assert (
        detail == "The unit 'jiffies' fits no column that was read. This is in the column 'Unit'."
    )


@pytest.mark.parametrize(
    "content",
    [
        link_with("MTBF (years),MTTR (days)", "2,0.5"),
        link_with("mtbfyears,Repair time in minutes", "2,720"),
        link_with("Mean time between failures [months],Repair hours", "24,12"),
        link_with("Cuts per year,MTTR (hrs)", "0.5,12"),
        link_with("MTBF,MTTR", "730,12", units="days,h"),
        link_with("MTBF,MTTR", "2 years,12:00:00"),
        link_with("MTBF,Unit,MTTR,Unit", "2,years,12,hours"),
        link_with("MTBF (years),MTTR,Unit", "2,0.5,days"),
        link_with("mttf_hours,mttr_hours", "2 yr,720 min"),
        "A B {'MTBF (years)': 2, 'mttr_days': 0.5}\n",
    ],
    ids=range(10),
)
def test_times_to_fail_and_to_repair_are_kept_in_hours(content):
    assert times(content) == (17520, 12)


def test_failures_in_time_are_turned_round():
    assert times(link_with("FIT", 50000), repair_hours=4) == (20000, None)
    assert "above 0 in FIT" in refusal(link_with("FIT", 0), repair_hours=4)
    per_km = link_with("FIT/km", 300)
    assert "does not fit" in refusal(per_km, column=["FIT/km=mttf_hours"], repair_hours=4)


def test_a_time_with_no_unit_is_named_and_never_guessed():
    alone = read(link_with("MTBF", 9000))
    assert alone.links[0].mttf_hours is None
    assert advised(warning(alone, "unit is not known")) == ["MTBF=mttf_hours (h)"]
    text = link_with("MTBF,MTTR (h)", "9000,6")
    assert times(text, column=advised(refusal(text))) == (9000, 6)


def test_times_that_contradict_their_heading_or_each_other_are_refused():
    detail = refusal(link_with("MTBF (h),MTTR (h)", "3,1", units="years,days"))
    assert detail.startswith("line 2: The unit 'years' does not fit 'MTBF (h)'")
    detail = refusal(link_with("MTBF (h),MTTR (h)", "3,8"))
    assert detail.startswith("line 3: With 3 hours to a failure and 8 to repair it")


def test_side_tables_and_settings_take_units_too():
    topology = read(
        "id,from,to,km\nab,A,B,9\nbc,B,C,9\n"
        "site,MTBF (years),MTTR\nB,10,2 days\n"
        "duct,link,Shared length (m)\nd,ab;bc,2500\n"
        "setting,value\nfailure_rates.repair_hours,1 day\nfailure_rates.cuts_per_1000km_year,2\n"
        "grid.spacing_ghz,0.1 THz\n"
    )
    node = topology.nodes[0]
    assert (node.name, node.mttf_hours, node.mttr_hours) == ("B", 87600, 48)
    assert topology.risk_groups[0].length_km == 2.5
    assert (topology.failure_rates.repair_hours, topology.grid.spacing_ghz) == (24, 100)
    assert "follows from the length_km" in warning(topology, "downtime of risk groups")
