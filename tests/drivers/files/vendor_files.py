"""Small files in the vendors' formats. Each writer takes O1 and O2 as (2, n) whole µV at 250 Hz, and gives the path."""

import struct
from datetime import UTC, datetime

import mne
import numpy as np
import scipy.io

RATE_HZ = 250
LABELS = ("O1", "O2")


def _put(data, at, layout, *values):
    struct.pack_into(layout, data, at, *values)


def nihon_kohden(folder, eeg, *, pauses=(), log=(), suffixes=(".EEG", ".LOG")):
    """`pauses` are sample numbers, and `log` is (second, bytes)."""
    data = bytearray(b"EEG-1100C V01.00".ljust(0x17FE, b"\0"))
    blocks = np.split(eeg, pauses, axis=1)
    _put(data, 0x81, "<16sBI", b"EEG-1100C V01.00", 1, 0x400)
    data[0x400 + 17] = len(blocks)
    for number, block in enumerate(blocks):
        _put(data, 0x400 + 18 + 20 * number, "<I", len(data))
        data += struct.pack("<B25xHI6xBB9xB9x", 1, 0xC000 | RATE_HZ, block.shape[1] * 10 // RATE_HZ, 2, 8, 9)
        data += np.vstack([np.rint(block * 10.24) + 32768, block[:1] * 0]).T.astype("<u2").tobytes()
    entries = bytearray(b"EEG-1100C V01.00".ljust(0x414, b"\0"))
    _put(entries, 0x91, "<BI", 1, 0x400)
    entries[0x412] = len(log)
    entries += b"".join(struct.pack("20s25s", text, b"0000%02d" % second) for second, text in log)
    (folder / f"a{suffixes[1]}").write_bytes(entries)
    return _write(folder / f"a{suffixes[0]}", data)


def _write(path, data):
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def gdf(folder, eeg, unit=b"uV"):
    data = bytearray(b"GDF 1.25".ljust(168) + b"2020010110000000")
    data += struct.pack("<q44xqIII", 768, 1, eeg.shape[1] // RATE_HZ, 1, 2)
    data += b"O1".ljust(16) + b"O2".ljust(16) + b" " * 160 + unit.ljust(8) * 2
    data += struct.pack("<4d4q", *[-1000, -1000, 1000, 1000] * 2) + b" " * 160
    data += struct.pack("<4i64x", eeg.shape[1], eeg.shape[1], 3, 3)
    return _write(folder / "a.gdf", data + eeg.astype("<i2").tobytes() + struct.pack("<B3xI", 1, 0))


def nicolet(folder, eeg):
    _write(
        folder / "a.head",
        f"start_ts=2020-01-01 10:00:00.000\nnum_samples={eeg.shape[1]}\nsample_freq={RATE_HZ}\n"
        "conversion_factor=0.5\nnum_channels=2\nelec_names=[O1,O2]\n",
    )
    return _write(folder / "a.data", (2 * eeg).T.astype("<i2").tobytes())


def persyst(folder, eeg, sample_times="0=36000"):
    _write(folder / "a.dat", eeg.T.astype("<i2").tobytes())
    return _write(
        folder / "a.lay",
        f"[FileInfo]\nFile=a.dat\nSamplingRate={RATE_HZ}\nCalibration=1\nWaveformCount=2\nDataType=0\n"
        "[Patient]\nFirst=\nMI=\nLast=\nSex=\nHand=\nID=\nBirthDate=//\nTestDate=01/01/2020\nTestTime=10:00:00\n"
        f"[ChannelMap]\nO1-Ref=1\nO2-Ref=2\n[SampleTimes]\n{sample_times}\n[Comments]\n1,0,0,0,early\n6,0,0,0,late\n",
    )


def brainvision(folder, eeg):
    _write(folder / "a.eeg", eeg.T.astype("<f4").tobytes())
    _write(
        folder / "a.vmrk",
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile=a.eeg\n"
        "[Marker Infos]\nMk1=Stimulus,S  1,251,1,0\nMk2=Comment,Photic 6 Hz,501,1,0\n",
    )
    return _write(
        folder / "a.vhdr",
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=4000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\nCh1=O1,,1,µV\nCh2=O2,,1,µV\n",
    )


def fif(folder, eeg, kinds="eeg"):
    raw = mne.io.RawArray(eeg * 1e-6, mne.create_info(list(LABELS), RATE_HZ, kinds), verbose="error")
    raw.save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def eeglab(folder, eeg, events=()):
    """`events` are (type, latency)."""
    places = np.array([(label,) for label in LABELS], dtype=[("labels", object)])
    fields = {"nbchan": 2, "pnts": eeg.shape[1], "trials": 1, "srate": float(RATE_HZ), "xmin": 0.0, "event": []}
    if events:
        fields["event"] = np.array(events, dtype=[("type", object), ("latency", object)])
    scipy.io.savemat(folder / "a.set", {"EEG": {**fields, "data": eeg, "chanlocs": places}}, appendmat=False)
    return folder / "a.set"


def neuroscan(folder, eeg, *, dtype="<i2", stated_samples=None, events=()):
    """`events` are samples, counted from 1, for a table of type 3."""
    data = bytearray(b"Version 3.0".ljust(900 + 2 * 75, b"\0"))
    samples = eeg.T.astype(dtype).tobytes()
    _put(data, 370, "<H4xH", 2, RATE_HZ)
    _put(data, 864, "<i", eeg.shape[1] if stated_samples is None else stated_samples)
    _put(data, 886, "<i", len(data) + len(samples))
    for number, label in enumerate(LABELS):
        _put(data, 900 + 75 * number, "<10s9xff32xf8xf", label.encode(), number + 1, 1, 204.8, 1)
    table = b"".join(struct.pack("<H2xl11x", 5, sample) for sample in events)
    return _write(folder / "a.cnt", data + samples + struct.pack("<Bll", 3 if events else 1, len(table), 0) + table)


def ant(folder, eeg):
    from antio.libeep import pyeep

    channels = pyeep.create_channel_info()
    for label in LABELS:
        pyeep.add_channel(channels, label, "ref", "uV")
    handle = pyeep.write_cnt(str(folder / "a.cnt"), RATE_HZ, channels, 0)
    pyeep.add_samples(handle, eeg.T.ravel().tolist(), 2)
    pyeep.close(handle)
    return folder / "a.cnt"


def curry(folder, eeg):
    def listed(name, rows):
        return f"\n{name} START\n{name} END\n\n{name} START_LIST\n{rows}\n{name} END_LIST\n"

    start = "".join(f"Start{part} = 1\n" for part in ("Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec"))
    _write(
        folder / "a.cdt.dpa",
        f"NumSamples = {eeg.shape[1]}\nNumChannels = 2\nNumTrials = 1\nSampleFreqHz = {RATE_HZ}\n"
        f"SampleTimeUsec = 4000\nDataByteOrder = INTEL\nAmplifierInfo = x\n{start}"
        "DEVICE_PARAMETERS START\nDataUnit = uV\nNumChanThisGroup = 2\nDEVICE_PARAMETERS END\n"
        + listed("LABELS", "O1\nO2")
        + listed("SENSORS", "30 90 20\n-30 90 20")
        + listed("IMPEDANCE_VALUES", "5 5")
        + listed("EPOCH_INFORMATION", ""),
    )
    return _write(folder / "a.cdt", eeg.T.astype("<f4").tobytes())


def egi_binary(folder, eeg, *, in_steps=False):
    """As floats in µV, or as whole steps of 0.5 µV."""
    version, bits, range_uv = (2, 12, 2048) if in_steps else (4, 0, 0)
    start = (2020, 1, 1, 10, 0, 0, 0)
    header = struct.pack(">i6hi5hih", version, *start, RATE_HZ, 2, 1, bits, range_uv, eeg.shape[1], 0)
    return _write(folder / "a.raw", header + ((2 * eeg).T.astype(">i2") if in_steps else eeg.T.astype(">f4")).tobytes())


def egi_mff(folder, eeg):
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    samples = BinWriter(sampling_rate=RATE_HZ, data_type="EEG")
    samples.add_block(np.vstack([eeg, np.zeros((31, eeg.shape[1]))]).astype(np.float32))
    writer = Writer(str(folder / "a.mff"))
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 1, 10, 0, 0, 1000, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()
    return folder / "a.mff"


def micromed(folder, eeg, *, segments=(), notes=(), inputs=((b"O1", b"G2"), (b"O2", b"G2"))):
    """`segments` are (true sample, stored sample), and `notes` are (stored sample, bytes)."""
    electrode = "<2x6s6s5ih8xH82x"
    zones = {
        "ORDER": struct.pack("<2H", 0, 1),
        "LABCOD": b"".join(struct.pack(electrode, *pair, 0, 65535, 32768, -16384, 16384, 0, 1) for pair in inputs),
        "NOTE": b"".join(struct.pack("<I40s", *note) for note in notes),
        "FLAGS": b"",
        "TRONCA": b"".join(struct.pack("<II", *segment) for segment in segments),
        **dict.fromkeys(("IMPED_B", "IMPED_E", "MONTAGE", "COMPRESS", "AVERAGE", "HISTORY", "DVIDEO"), b""),
        **dict.fromkeys(("EVENT A", "EVENT B"), b""),
        "TRIGGER": struct.pack("<IH", RATE_HZ, 7),
    }
    data = bytearray(640)
    for number, (name, content) in enumerate(zones.items()):
        _put(data, 176 + 16 * number, "<8sII", name.ljust(8).encode(), len(data), 264)
        data += content.ljust(264, b"\0")
    _put(data, 128, "<6b4xI4H", 1, 1, 120, 10, 0, 0, len(data), 2, 4, RATE_HZ, 2)
    data[175] = 4
    return _write(folder / "a.TRC", data + (2 * eeg + 32768).T.astype("<u2").tobytes())


def xdf(folder, eeg, *, markers=(), marker_format="int32", first_s=100.0, second_kind="EEG", times_s=None):
    """`markers` are (stamp, number)."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream(number, info, layout, rows):
        samples = b"".join(struct.pack(f"<Bd{layout}", 8, *row) for row in rows)
        header = chunk(2, struct.pack("<I", number) + f"<info>{info}</info>".encode())
        return header + chunk(3, struct.pack("<IBI", number, 4, len(rows)) + samples)

    def described(name, count, rate_hz, form):
        return (
            f"<name>{name}</name><type>{name}</type><channel_count>{count}</channel_count>"
            f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>"
        )

    channels = "".join(
        f"<channel><label>{label}</label><unit>microvolts</unit><type>{kind}</type></channel>"
        for label, kind in zip(LABELS, ("EEG", second_kind), strict=True)
    )
    info = described("EEG", 2, RATE_HZ, "float32") + f"<desc><channels>{channels}</channels></desc>"
    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    times_s = np.arange(eeg.shape[1]) / RATE_HZ if times_s is None else times_s
    data += stream(1, info, "ff", np.vstack([first_s + times_s, eeg]).T)
    if markers:
        data += stream(2, described("Markers", 1, 0, marker_format), marker_format[0], markers)
    return _write(folder / "a.xdf", data)
