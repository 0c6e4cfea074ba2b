import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeecg.errors import InputError
from edgeecg.io.beat_table import read_beat_table

PLAIN = "sample,time_s,label,confidence\n77,0.2139,N,0.99\n370,1.0278,V,0.8\n450000,1250.0000,F,0.5\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "plain": PLAIN.encode(),
    "semicolons": GERMAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": GERMAN.replace(";", "\t").encode("utf-16"),
    "no byte order mark": PLAIN.encode("utf-16-be"),
    "old mac": PLAIN.replace("\n", "\r").encode(),
    "code page": GERMAN.replace("confidence", "geprüft").encode("cp1252"),
    "lower case": PLAIN.lower().encode(),
    "upper case": PLAIN.upper().encode(),
    "blanks": PLAIN.replace(",", "   ").encode(),
    "padded": PLAIN.replace(",", " , ").encode(),
    "quoted": "".join('"' + row.replace(";", '","') + '"\n' for row in GERMAN.splitlines()).encode(),
    "titled": f"sep=;\nLabels, by time;;;\n;;;\n{GERMAN};;;\n\n".encode(),
    "thousands": GERMAN.replace("450000;1250", "450.000;1.250").encode(),
    "thousands in quotes": PLAIN.replace("450000,1250.0000", '"450,000","1,250.00"').encode(),
    "thin blanks": GERMAN.replace("450000;1250", "450\u202f000;1\u00a0250").encode(),
    "decimals": b"Label|Time (s)|Sample\nN|0.2139|77.000\nV|1.0278|370.000\nF|1.25E+03|450000.000",
    "clock": PLAIN.replace("1250.0000", "0:20:50.0").encode(),
    "heading sorted in": b"77,0.2139,N\n370,1.0278,V\nsample,time_s,label\n450000,1250,F\n",
    "units": b"time,sample,label\n0.2139 s,77,N\n1.0278 s,370,V\n1250 s,450000,F\n",
    "row of units": PLAIN.replace("\n", "\n-,[s],,-\n", 1).encode(),
    "comments": PLAIN.replace("370", "# checked, twice\n#200,0.5556,V\n#####\n370").encode(),
    "time of day": PLAIN.replace("confidence", "time").encode(),
    "notes": PLAIN.replace("0.99", '0.99,"two\nlines"').encode(),
}


def read(tmp_path, content):
    path = tmp_path / "a.beats.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_beat_table(path)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    table = read(tmp_path, SAVED_AS[form])
    assert (table.sample.tolist(), "".join(table.symbol)) == ([77, 370, 450_000], "NVF")
    assert (table.time_s.tolist(), table.implied_fs) == ([0.2139, 1.0278, 1250], 360)


@pytest.mark.parametrize(
    ("labels", "symbols"),
    [("nsvfq", "NSVFQ"), ("NfV?", "NFVQ"), ("N/fFejaRr", "N/fFejaRr"), ("nla", "NLa")],
)
def test_case_counts_only_among_wfdb_symbols(tmp_path, labels, symbols):
    table = read(tmp_path, "time_s,label\n" + "".join(f"{n},{each}\n" for n, each in enumerate(labels)))
    assert "".join(table.symbol) == symbols


def test_a_sample_that_lost_its_last_digits_gives_way_to_the_time(tmp_path):
    table = read(tmp_path, "sample,time_s,label\n1.23E+06,3429.35,N\n")
    assert (np.isfinite(table.sample[0]), table.time_s[0]) == (False, 3429.35)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\ntime_s;label\n1;N\n\n2;PVC\n", "line 5: 'PVC' is no label"),
        ("time_s,label\n1,n\n2,r\n", "line 3: 'r' may stand for 'R'"),
        ("time_s,label\n1,N\n,V\n", "line 3: the beat has no time"),
        ("time_s;label\n01. Feb;N\n", "line 2: '01. Feb' does not say where"),
        ("time_s,label\n1,N\n#VALUE!,V\n", "line 3: '#VALUE!' does not say where"),
        ("time_s;label\n####;V\n", "line 2: '####' does not say where"),
        ("label;time_s\n#NV;1\n", "line 2: '#NV' is no label"),
        ("time,label\nms,\n1000,N\n", "line 2: 'ms' does not say where"),
        ("sample,label\n1.23E+06,N\n", "line 2: .* all of its digits"),
        ("label,time_s\nN,1,25\n", "line 2: it has 3 cells under 2 headings"),
        ('time_s,label,note\n1,N,"odd\n2,V,\n', "line 2: its quotation marks"),
        ("time_s,label,Label\n1,N,V\n", "line 1: two columns are called label"),
        ("time_ms,label\n1,N\n", "needs label, and time_s or sample"),
        ("", "no line that names its columns"),
        (b"PK\x03\x04workbook", "damaged or cut short"),
    ],
)
def test_a_fault_names_the_file_and_the_line(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"a\.beats\.csv.*{message}"):
        read(tmp_path, content)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(sorted(SAVED_AS)), st.integers(0, 120), st.integers(0, 5), st.binary(max_size=4))
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, form, at, cut, added):
    content = SAVED_AS[form][:at] + added + SAVED_AS[form][at + cut :]
    try:
        table = read(tmp_path_factory.getbasetemp(), content)
    except InputError:
        return
    assert (np.isfinite(table.sample) | np.isfinite(table.time_s)).all()
