import numpy as np

from edgeecg.dsp.features import FeatureList


def test_names_and_columns_follow_the_list_through_arrays_and_embedded_lists():
    inner = FeatureList("inner", ("level", "one number"), ("wave", "two", 2))
    outer = FeatureList("outer", ("first", "one number"), ("part", "a list", inner), ("last", "one number"))
    assert outer.names == ["first", "part.level", "part.wave[0]", "part.wave[1]", "last"]
    records = np.zeros(2, outer.dtype)
    records["part"]["wave"][1] = 3, 4
    records["last"] = 5
    assert outer.as_rows(records).tolist() == [[0, 0, 0, 0, 5], [0, 0, 3, 4, 5]]
    assert outer.as_rows(records[:0]).shape == (0, 5)
