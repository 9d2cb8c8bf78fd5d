use super::*;
use Quantity::{DcVolts, Frequency, Level, PeakToPeak, PulseWidth, RmsVolts};

#[track_caller]
fn all_read(cases: &[(&str, Quantity, f64)]) {
    let mut wrong = Vec::new();
    for (text, quantity, value) in cases {
        let found = parse(text, *quantity).map(|reading| reading.value);
        if found != Ok(*value) {
            wrong.push(format!("{text:?} gave {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[track_caller]
fn all_refused(cases: &[(&str, Quantity, &str)]) {
    let mut wrong = Vec::new();
    for (text, quantity, cause) in cases {
        match parse(text, *quantity) {
            Err(why) if why.to_string().contains(cause) => {}
            found => wrong.push(format!("{text:?} gave {found:?}")),
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn instruments_and_people_are_understood() {
    all_read(&[
        ("+2.46000000E+00\r", DcVolts, 2.46),
        ("2,5 V", DcVolts, 2.5),
        ("0", DcVolts, 0.0),
        ("250 m V", DcVolts, 0.25),
        ("15.734k", Frequency, 15734.0),
        ("4.7us", PulseWidth, 4.7e-6),
        ("Time: 4.7 µs", PulseWidth, 4.7e-6),
        ("+2.5000E+0 VDC", DcVolts, 2.5),
        ("#9000000015-4.59713983e-04", DcVolts, -4.59713983e-4),
        ("A0: -12.5 mV DC AUTO", DcVolts, -0.0125),
        ("A: 1.5", DcVolts, 1.5),
        ("Channel 1: 2.5 V", Level, 2.5),
        ("Current reading: 2.5", DcVolts, 2.5),
        ("Voltage of pin 60: 2.5", DcVolts, 2.5),
        ("P1: 15.734 kHz AC", Frequency, 15734.0),
        ("P1: 610.0 mV AC RMS AUTO", RmsVolts, 0.61),
        ("360mVp-p", PeakToPeak, 0.36),
        ("C1:PAVA PKPK,3.58E+00V", PeakToPeak, 3.58),
        ("C1:PAVA AMPL,3.58E+00V", PeakToPeak, 3.58),
        ("C1:PAVA PKPK,773E-3 V,OK", PeakToPeak, 0.773),
        ("C1:PAVA MEAN,773E-3 V,AV", DcVolts, 0.773),
        ("FREQ,15.7E+3,PT", Frequency, 15700.0),
        ("PKPK,3.2E+00", PeakToPeak, 3.2),
        ("C2:PAVA PWID,2.50E-05S", PulseWidth, 25e-6),
        (":MEASUREMENT:IMMED:VALUE 2.04", PeakToPeak, 2.04),
        ("QM,+2.4700 V DC", DcVolts, 2.47),
    ]);
}

#[test]
fn the_reading_is_found_among_other_figures_by_its_unit_or_its_name() {
    all_read(&[
        (
            "Meter tool 2.1\nP2: 50.0 Hz\nP1: 2.46 V DC\n",
            DcVolts,
            2.46,
        ),
        ("Meter tool 2.1 (c)\n3\n", DcVolts, 3.0),
        (
            "*** Meter 2 ***\nFRAME-BEGIN\n2.46\nFRAME-END",
            DcVolts,
            2.46,
        ),
        ("P1: 2.46 V DC\nP2: 0.1 V AC", RmsVolts, 0.1),
        ("0\r2.471E0,VDC,NORMAL,NONE\r", DcVolts, 2.471),
        ("+2.47100000E+00VDC,+3.125SECS,+00007RDNG#", DcVolts, 2.471),
        ("2025-03-01 12:00:01.5 2.46", DcVolts, 2.46),
        ("[12:00:01] CH1: 2.46 V", DcVolts, 2.46),
        ("1741000000.25,2.46", DcVolts, 2.46),
        ("2025-03-01T12:00:01Z;2,46;V", DcVolts, 2.46),
        ("freq=15734 voltage=2.46", DcVolts, 2.46),
        ("Range: 10 V\nBattery: 3.1 V\nValue: 2.46", DcVolts, 2.46),
        ("3 devices found\nCH: 2.46", DcVolts, 2.46),
        ("Voltage (millivolts)\n246", DcVolts, 0.246),
        ("value: 246\nunit: mV", DcVolts, 0.246),
    ]);
}

#[test]
fn headers_and_keys_give_the_unit() {
    all_read(&[
        ("; Samplerate: 1 Hz\nV DC\n2.46", DcVolts, 2.46),
        ("A0: 2.4600 V DC\nV DC\n2.46", DcVolts, 2.46),
        ("microseconds,V DC\n5,2", DcVolts, 2.0),
        ("V DC,Hz\n2.46,15734", Frequency, 15734.0),
        ("Output (mV)\n246", DcVolts, 0.246),
        ("Time (s);Voltage [mV]\n0,5;246,5", DcVolts, 0.2465),
        ("n,value,unit\n1,15.7,kHz", Frequency, 15700.0),
        ("Time,CH1\ns,mV\n0.5,246", DcVolts, 0.246),
        (
            "{\n\"timestamp\": 1741000000.5,\n\"value\": 246,\n\"unit\": \"mV\"\n}",
            DcVolts,
            0.246,
        ),
        (
            r#"{"seq":4,"data":{"freq_khz":15.7,"voltage":2.46}}"#,
            Frequency,
            15700.0,
        ),
        (
            r#"{"reading":"2.46 V","gain":10,"hold":false,"error":null}"#,
            DcVolts,
            2.46,
        ),
        (
            "Bench 2 log,\n,\nTime (s),Voltage (mV)\n0.5,246",
            DcVolts,
            0.246,
        ),
        ("sep=,\nTime (s),Voltage (mV)\n0.5,246", DcVolts, 0.246),
        ("[2.46]", DcVolts, 2.46),
    ]);
}

#[test]
fn another_kind_of_voltage_is_refused() {
    all_refused(&[
        ("P1: 0.610 V DC AUTO", RmsVolts, "a DC reading"),
        ("P1: 1.1 V DC", PeakToPeak, "a DC reading"),
        ("P1: 950.0 mV AC RMS AUTO", PeakToPeak, "an AC reading"),
        ("P1: 2.6 V AC DC RMS", RmsVolts, "an AC+DC reading"),
        ("0.9 Vrms", PeakToPeak, "an RMS reading"),
        ("2.5 V RMS", DcVolts, "an RMS reading"),
        ("Vpp: 2.5", DcVolts, "a peak-to-peak reading"),
        ("C1:PAVA PKPK,2.5V", Level, "a peak-to-peak reading"),
        ("; a comment\nV AC\n2.4", DcVolts, "an AC reading"),
        ("2.4\nmode: AC", DcVolts, "an AC reading"),
        ("0\n2.4E0,VAC,NORMAL,NONE", DcVolts, "an AC reading"),
        (r#"{"value":2.4,"flags":["AC"]}"#, DcVolts, "an AC reading"),
        (r#"{"value":2.4,"ac":true}"#, DcVolts, "an AC reading"),
        (
            r#"{"function":"VOLT:AC","value":2.4}"#,
            DcVolts,
            "an AC reading",
        ),
        (r#"{"value":2.4,"unit":"furlong"}"#, DcVolts, "furlong"),
        (r#"{"gain":2.5,"freq":50}"#, DcVolts, "not a figure in V"),
        ("0\n50.0E0,Hz,NORMAL,NONE", DcVolts, "not a figure in V"),
        ("+2.4E+00VDC,+3.125SECS", PulseWidth, "not a figure in s"),
        (
            "Time (s),Voltage (V)\n0.5,2.4",
            PulseWidth,
            "not a figure in s",
        ),
        ("200\n2.4 VAC", DcVolts, "an AC reading"),
        ("Function: Ohms 2W\n2.4", DcVolts, "not a figure in V"),
        (
            r#"{"value":2.4,"function":"ACV_RMS"}"#,
            DcVolts,
            "an AC reading",
        ),
        (
            r#"{"value":2.4,"unit":"V","prefix":"m"}"#,
            DcVolts,
            "its prefix",
        ),
        ("{\n\"value\": 2.4", DcVolts, "cut short"),
        ("P1: 0.6 V DC DIODE", DcVolts, "not a figure in V"),
    ]);
}

#[test]
fn no_figure_is_chosen_by_its_position() {
    all_refused(&[
        ("A0: 1 V\nA1: 2 V\n", DcVolts, "printed 2"),
        ("A0: inf V\nA1: 2 V\n", DcVolts, "printed 2"),
        ("A0: 1 V HOLD\nA1: 2 V\n", DcVolts, "printed 2"),
        ("A0,A1\n-10,0", DcVolts, "printed 2"),
        ("V DC\n2.4\n2.5", DcVolts, "printed 2"),
        ("0\n2.4", DcVolts, "printed 2"),
        ("[1.5,2.5]", DcVolts, "printed 2"),
        ("0\nmain display shows 2.4", DcVolts, "status"),
        ("0\nOL", DcVolts, ""),
        ("15 734 Hz", Frequency, "several numbers"),
        ("3,579,545 Hz", Frequency, "several numbers"),
        ("0.125,2.4", DcVolts, "several numbers"),
        ("1,234.5 mV", DcVolts, "not a figure"),
        ("2.5 +/- 0.1 V", DcVolts, "not a figure"),
        ("gain,value\n2.5,", DcVolts, "not a reading"),
        ("Time (s),Width (s)\n0.5,", PulseWidth, "not a reading"),
        ("time,value\n0.25", DcVolts, "header"),
        ("Error: no answer\n0.0", DcVolts, "complaint"),
        (r#"{"value":0,"error":"no answer"}"#, DcVolts, "complaint"),
        (r#"{"timestamp":1741000000}"#, DcVolts, "not a reading"),
    ]);
}

#[test]
fn an_overload_is_never_a_number() {
    for line in [
        "9.9E37",
        "-9.90000000E+37",
        "9.91E37",
        "1E9",
        "+1E+9 VDC",
        "A0: inf V DC",
        "NaN",
        "C1:PAVA PKPK,****",
        "OL",
        "1G",
        "MEAN,****V",
        "C1:PAVA MEAN,0E+0 V,IV",
        "MEAN,2.5,NP",
        "0\n+9.9999999E+37,VDC,OL,NONE",
        r#"{"value":null}"#,
        r#"{"value":0,"overload":true}"#,
        r#"{"value":0,"status":"OL"}"#,
    ] {
        let quantity = if line.contains("PKPK") {
            PeakToPeak
        } else {
            DcVolts
        };
        let found = parse(line, quantity);
        assert!(
            matches!(found, Err(NoReading::Overload(_))),
            "{line}: {found:?}"
        );
    }
}

#[test]
fn digits_in_other_text_are_not_a_reading() {
    for line in [
        "",
        "=>",
        "MEAS1?",
        "C1:PAVA? PKPK",
        "Error 113",
        "error: 5",
        "-113,\"Undefined header\"",
        "+1.2E+0,+3.4E+0",
        "2.5 V DC HOLD",
        "Overload: 8.5 V",
        ">8.5",
        "2.5 OHMS",
        "2.5 VAC",
        "A0: 2.5 V AC RMS",
        "15.7 kHz",
        "C1:PAVA PKPK,2.5 V,OF",
        "2 5",
        "2V5",
        "2..5",
        "- 2.5",
        "Max: 2.5 V",
        "2.5 V UNSTABLE",
    ] {
        assert!(parse(line, DcVolts).is_err(), "{line}");
    }
}

#[test]
fn a_bare_figure_that_has_lost_its_prefix_is_doubted_and_a_dead_pin_is_not() {
    let taken =
        |text, quantity, expected| parse(text, quantity)?.in_scale(quantity, Some(expected));
    for (text, quantity, expected, likely) in [
        ("15.73", Frequency, 15734.0, "15.73 kHz"),
        ("3.5796", Frequency, 3.58e6, "3.5796 MHz"),
        ("2450", DcVolts, 2.5, "2.45 V"),
        ("310", DcVolts, 2.5, "310 mV"),
        ("590", RmsVolts, 0.59, "590 mVrms"),
        ("24", PulseWidth, 25e-6, "24 µs"),
    ] {
        let why = taken(text, quantity, expected).unwrap_err().to_string();
        assert!(why.contains(likely), "{why}");
    }
    for (text, quantity, expected, value) in [
        ("0", DcVolts, 2.5, 0.0),
        ("0.0025", DcVolts, 2.5, 0.0025),
        ("8", DcVolts, 0.1, 8.0),
        ("5", DcVolts, 0.0, 5.0),
        ("2450 V", DcVolts, 2.5, 2450.0),
        ("0", Frequency, 15734.0, 0.0),
        ("50", Frequency, 15734.0, 50.0),
        ("15.73 Hz", Frequency, 15734.0, 15.73),
    ] {
        assert_eq!(taken(text, quantity, expected), Ok(value), "{text}");
    }
}

proptest::proptest! {
    #![proptest_config(crate::testing::cases())]
    #[test]
    fn whatever_is_accepted_is_finite_and_in_range(
        line in "(#[0-9]|C1:PAVA |A0: |a,b\n|\\[)?[-+0-9.,eEµ :\n]{0,14}\\PC{0,6}( DC|,OK|\\])?"
    ) {
        for quantity in Quantity::ALL {
            if let Ok(reading) = parse(&line, quantity) {
                proptest::prop_assert!(reading.value.abs() < OVERLOAD);
            }
        }
    }
}
