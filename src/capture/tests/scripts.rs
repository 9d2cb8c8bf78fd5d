//! Shell scripts, and what `sh -x` prints of them.

use super::*;

#[test]
fn scripts_are_read_as_the_tools_would_and_never_guessed() {
    reads(
        &sample("i2cset.sh"),
        "5d w 05 40, 5d w 09 59, 5d w 07 80, 5d w 0d 70 71 72, 5d r",
        &[7],
    );
    reads(
        "i2cset -y 1 18 0 0x1234 w && /usr/sbin/i2cset -y 1 18 2 1 2 i >/dev/null 2>&1",
        "12 w 00 34 12, 12 w 02 01 02",
        &[],
    );
    reads(
        "i2ctransfer -y 1 w3@0x12 0 0xff= \\\n w3 1 0x00-\ni2cset -y 1 0x12 '3'",
        "12 w 00 ff ff, 12 w 01 00 ff, 12 w 03",
        &[],
    );
    let plain = "i2cset -y 1 0x44 0 1";
    for doubtful in [
        "i2cset -y 1 $CHIP 0 2",
        "i2cset -y 1 0x88 0 2",
        "i2cset -y 1 0x44 0 08",
        "i2cset -y 2 0x44 0 2",
        "ssh pi i2cset -y 1 0x44 0 2",
        "while true; do i2cset -y 1 0x44 0 2; done",
        "dim() { i2cset -y 1 0x44 0 2; }",
        "test -f x && i2cset -y 1 0x44 0 2",
        "i2ctransfer -y 1 w2@0x44 0 2 w2 1",
    ] {
        reads(
            &format!("{plain}\n{doubtful}\n# {plain}\necho {plain}\n{plain}"),
            "44 w 00 01, 44 w 00 01",
            &[2],
        );
    }
    reads(
        &format!(
            "for n in 1 2\ndo\n{plain}\ndone\ncat <<END\n{plain}\nEND\n{plain}\nexit\n{plain}"
        ),
        "44 w 00 01",
        &[3, 10],
    );
}

#[test]
fn each_line_of_a_trace_ran_once() {
    for trace in [
        "+ for n in 5 8\n+ i2cset -y 1 0x5d 5 64\n+ for n in 5 8\n+ i2cset -y 1 0x5d 8 64\n",
        "+ case $1 in\n++ i2cset -y 1 0x5d 5 64\n++ exit 0\n+ out=\n+++ i2cset -y 1 0x5d 8 64\n",
        "+ i2cset -y 1 0x5d 5 64\nif the picture is dark, wait\n+ i2cset -y 1 0x5d 8 64\n",
        "+./set.sh:3> i2cset -y 1 0x5d 5 64\n+dim:1> i2cset -y 1 0x5d 8 64\n",
    ] {
        reads(trace, "5d w 05 40, 5d w 08 40", &[]);
    }
    reads(
        "+ i2cset -y 1 0x5d 5 64\ni2cset -y 1 0x5d 8 64\n",
        "5d w 05 40",
        &[2],
    );
}

#[test]
fn a_substitution_runs_its_commands() {
    reads(
        &sample("substitutions.sh"),
        "5d w 05 40, 5d w 08 46, 5d r, 5d w 0a 80, 5d w 0b 41, 5d w 0c 42",
        &[],
    );
    let plain = "i2cset -y 1 0x44 0 1";
    for doubtful in [
        "for n in 1 2; do x=$(i2cset -y 1 0x44 0 2); done",
        "while [ \"$(i2ctransfer -y 1 w2@0x44 0 2)\" ]; do sleep 1; done",
        "test -f x && x=`i2cset -y 1 0x44 0 2`",
        "x=$(i2cset -y 1 0x44 0 $n)",
        "i2cset -y 1 0x44 0 $(cat level)",
    ] {
        reads(
            &format!("{plain}\n{doubtful}\n{plain}"),
            "44 w 00 01, 44 w 00 01",
            &[2],
        );
    }
    reads(
        &format!("{plain}\necho '$({plain})'\nx=$(exit)\n{plain}"),
        "44 w 00 01, 44 w 00 01",
        &[],
    );
    let deep = format!(
        "{plain}\nx={}{plain}{}",
        "$(x=".repeat(5000),
        ")".repeat(5000)
    );
    reads(&deep, "44 w 00 01", &[2]);
}
