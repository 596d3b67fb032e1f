"""Group means from Dick's papers: context for a reader, never a classifier."""

CAUTION = (
    "These are means ± standard errors of groups of 8 to 14 people, measured with other equipment. They are not "
    "norms and cannot classify a person: the two papers even disagree about healthy people at 10 Hz. The 2013 "
    "groups are named as that paper's text describes them; its table's caption has them the other way round."
)
TABLES = (
    (
        "Dick (2017), by rhythm",
        ("Group", "Rhythm", "k_drive", "t_rise s", "k_hold"),
        (
            ("Healthy", "alpha", "1.31 ± 0.06", "6.1 ± 0.3", "0.12 ± 0.01"),
            ("Vegetovascular dystonia", "theta", "20.1 ± 1.5", "3.1 ± 0.1", "0.45 ± 0.02"),
            ("", "alpha", "54.4 ± 2.2", "6.5 ± 0.4", "0.23 ± 0.02"),
            ("", "beta", "120 ± 4.7", "2.3 ± 0.1", "0.21 ± 0.02"),
            ("Vertebrobasilar insufficiency", "delta", "30.4 ± 1.8", "6.3 ± 0.4", "0.81 ± 0.04"),
            ("", "theta", "1121 ± 55", "7.8 ± 0.8", "0.88 ± 0.05"),
            ("", "alpha", "34.5 ± 1.6", "5.6 ± 0.3", "0.21 ± 0.01"),
            ("", "beta", "54.5 ± 2.2", "5.2 ± 0.3", "0.11 ± 0.006"),
            ("Paroxysmal atrial fibrillation", "alpha", "475 ± 29", "3.2 ± 0.1", "0.51 ± 0.03"),
            ("Persistent atrial fibrillation", "alpha", "2.7 ± 0.1", "3.1 ± 0.1", "0.25 ± 0.01"),
        ),
    ),
    (
        "Dick (2013), by flash rate",
        ("Group", "Rate Hz", "k_drive", "k_hold", "t_rise s", "t_delay s"),
        (
            ("Healthy", "4", "4.2 ± 0.6", "0.52 ± 0.06", "11.1 ± 1.2", "1.9 ± 0.4"),
            ("", "10", "6.1 ± 0.7", "0.95 ± 0.09", "0.9 ± 0.2", "0.3 ± 0.11"),
            ("", "16", "4.5 ± 0.4", "0.81 ± 0.07", "5.3 ± 0.4", "1.1 ± 0.3"),
            ("Stem-cortical disorder", "4", "95 ± 5", "0.85 ± 0.07", "6.2 ± 0.8", "0.9 ± 0.2"),
            ("", "10", "2.1 ± 1.3", "0.41 ± 0.05", "13.2 ± 1.3", "2.1 ± 0.5"),
            ("", "16", "not reproduced", "", "", ""),
            ("Thalamo-cortical disorder", "4", "2.1 ± 0.4", "0.49 ± 0.05", "12.5 ± 1.7", "1.5 ± 0.3"),
            ("", "10", "5.3 ± 0.6", "0.69 ± 0.07", "1.5 ± 0.4", "0.5 ± 0.1"),
            ("", "16", "3.7 ± 0.3", "0.77 ± 0.06", "7.1 ± 0.8", "2.1 ± 0.5"),
        ),
    ),
)
