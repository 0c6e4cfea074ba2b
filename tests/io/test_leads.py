import pytest

from edgeecg import InputError, InputWarning
from edgeecg.io.leads import Channel, choose_lead


def choose(names, wanted=None):
    return choose_lead(
        [Channel(number, name) for number, name in enumerate(names.split(","), 1)], wanted
    ).name


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        ("V5,MLII", "MLII"),
        ("i,ii,iii", "ii"),
        ("III,I,V", "I"),
        ("ABP,V5,V2", "V5"),
        ("Lead I (mV),Lead II (mV)", "Lead II (mV)"),
        ("lead_1,lead_2", "lead_2"),
        ("EOG VEOG_II,ECG ECG1,ECG ECG2", "ECG ECG1"),
        ("noise,EKG I", "EKG I"),
        ("S_ECG_EMG_Status1_CAL,S_ECG_LA-RA_24BIT_CAL,S_ECG_LL-RA_24BIT_CAL", "S_ECG_LL-RA_24BIT_CAL"),
        ("S_ECGtoHR_LL_RA,S_ECG_IBI_LL_RA,S_ECG_RESP_24BIT,S_ECG_Vx-RL_24BIT", "S_ECG_Vx-RL_24BIT"),
        ("hr,value", "value"),
        ("EEG FP1-REF,PHOTIC-REF,EEG EKG1-REF", "EEG EKG1-REF"),
        ("Fp1-Cz,ECG-Cz", "ECG-Cz"),
        ("A1,D1,D2,D4,ECG", "ECG"),
        ("D1,ECG", "ECG"),
        ("DI,ECG", "ECG"),
        ("D1,D2,D3,aVR", "D2"),
        ("DI,DII,DIII,aVR", "DII"),
        ("aVR,V1", "V1"),
        ("V1,ML2", "ML2"),
        ("Lead1,Lead2", "Lead2"),
        ("PPG100C,RSP100C,ECG100C", "ECG100C"),
    ],
)
def test_the_default_lead(names, chosen):
    assert choose(names) == chosen


@pytest.mark.parametrize(
    ("wanted", "chosen"), [("v5", "V5"), ("II", "MLII"), ("1", "V5"), ("ECG", "ecg [uV]")]
)
def test_a_lead_by_name_or_number(wanted, chosen):
    assert choose("V5,MLII,ecg [uV]", wanted) == chosen


@pytest.mark.parametrize(
    ("names", "wanted", "message"),
    [
        ("left,right,acc_x", None, "unclear which is the ECG: 'left', 'right'. Name one with --lead"),
        ("A1,D1", None, "unclear which is the ECG: 'A1', 'D1'"),
        ("EEG FP1-REF,PHOTIC-REF", None, "seems to be EEG and a flash or a stimulus"),
        ("Pulse", None, "seems to be a pulse wave or its rate"),
        ("C3,Cz", None, "seems to be EEG, not an ECG"),
        ("HR,ABP", None, "seems to be heart rate and blood pressure"),
        ("MLII,V5", "V1", "no lead 'V1'. Choose --lead from 'MLII', 'V5'"),
    ],
)
def test_no_lead_is_guessed(names, wanted, message):
    with pytest.raises(InputError, match=message):
        choose(names, wanted)


def test_another_signal_may_be_insisted_on():
    with pytest.warns(InputWarning, match="EMG1 seems to be eye or muscle activity"):
        assert choose("EMG1,EMG2", "emg1") == "EMG1"


@pytest.mark.parametrize(
    ("name", "unit"), [("ecg [\N{MICRO SIGN}V]", "uV"), ("ECG_mV", "mV"), ("ECG (V)", "V"), ("ECG V", None)]
)
def test_a_unit_in_the_name(name, unit):
    assert Channel(1, name).voltage_unit == unit
