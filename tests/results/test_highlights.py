from edgeecg.results.findings import Finding
from edgeecg.results.highlights import highlights_of


def test_the_slowest_is_the_same_one_after_a_summary_has_rounded_the_rates():
    findings = [Finding("AVB", 10.0, 40.0, 18, 36.02), Finding("AVB", 100.0, 200.0, 60, 35.96)]
    stored = [Finding(**each.to_dict()) for each in findings]
    assert [highlights_of(each)[0].extreme.start_s for each in (findings, stored)] == [10, 10]
