use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::testing::cases;

const HEX: &str = ":0300100041424327\n:020000040000FA\n:0100FF00AA56\n:00000001FF\n";
const DUMP: &str = "\
No size specified (using byte-data access)
     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef
10:       41 XX 43 00 00 00 00 00 00 00 00 00 00 ff      AXC...........
20: 7e 01                                              ~?              
";

fn decode(bytes: impl AsRef<[u8]>) -> Result<Image> {
    Ok(ImageFile::decode("sample".to_owned(), bytes.as_ref().to_vec())?.image)
}

fn e2p(image: &[u8]) -> Vec<u8> {
    let mut file = b"E2P!Lanc".to_vec();
    file.resize(148, 0);
    file[14..18].copy_from_slice(&(image.len() as u32).to_le_bytes());
    file.extend(crc16(image).to_le_bytes());
    file.extend(crc16(&file).to_le_bytes());
    [&file, image].concat()
}

#[test]
fn intel_hex_keeps_its_gaps_however_it_is_saved() {
    let wide: Vec<u8> = HEX.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let dos = HEX.to_lowercase().replace('\n', "\r\n") + "\x1a";
    for saved in [
        HEX.into(),
        wide,
        dos.into(),
        format!("\u{feff}# A set\n{HEX}").into(),
    ] {
        let known: Vec<_> = decode(saved).unwrap().known().collect();
        assert_eq!(
            known,
            [(0x10, 0x41), (0x11, 0x42), (0x12, 0x43), (0xFF, 0xAA)]
        );
    }
}

#[test]
fn i2cdump_keeps_its_columns() {
    let image = decode(DUMP).unwrap();
    let bytes = [0x11, 0x12, 0x13, 0x14, 0x1F, 0x21, 0x22].map(|at| image.get(at));
    assert_eq!(
        bytes,
        [
            None,
            Some(0x41),
            None,
            Some(0x43),
            Some(0xFF),
            Some(1),
            None
        ]
    );
}

#[test]
fn the_crc_is_that_of_the_catalogue() {
    assert_eq!(crc16(b"123456789"), 0xBB3D);
}

#[test]
fn each_mistake_is_named() {
    let squeezed = DUMP
        .split(' ')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ");
    for (file, cause) in [
        (HEX.replace("AA56", "AB56"), "sample:3: the line's checksum"),
        (HEX.replace(":00000001FF\n", ""), "cut short"),
        (HEX.replace(":0100FF", "0100FF"), "starts with `:`"),
        (HEX.repeat(2), "after the end record"),
        (HEX.replace("0000FA", "0001F9"), "beyond any 24Cxx"),
        (format!(":0100100040AF\n{HEX}"), "another value"),
        (":00000001FF\n".to_owned(), "no data"),
        (DUMP.repeat(2), "only one block"),
        (squeezed, "not a row"),
        (
            format!("{:<127}\n", "<html> Please log in to download"),
            "it is text",
        ),
        ("\0".repeat(500), "500 bytes"),
    ] {
        let error = decode(&file).unwrap_err();
        assert!(
            error.kind == Kind::File && error.message.contains(cause),
            "{cause}: {error}"
        );
    }
}

#[test]
fn a_raw_file_cannot_have_gaps() {
    let image = decode(HEX).unwrap();
    assert!(
        FileFormat::Raw
            .encode(&image)
            .unwrap_err()
            .message
            .contains(".hex")
    );
}

proptest! {
    #![proptest_config(cases())]

    #[test]
    fn what_is_written_reads_back(cells in vec(any::<Option<u8>>(), 0..600), last: u8, whole in vec(any::<u8>(), 128)) {
        let mut image = Image::unknown(0);
        for (address, cell) in cells.into_iter().chain([Some(last)]).enumerate() {
            image.set(address, cell);
        }
        prop_assert_eq!(decode(FileFormat::IntelHex.encode(&image).unwrap()), Ok(image));
        for file in [whole.clone(), e2p(&whole), vec![last; 128]] {
            let bytes = decode(&file).unwrap().whole().unwrap();
            prop_assert_eq!(&bytes, &file[file.len() - 128..]);
        }
    }

    #[test]
    fn a_damaged_file_that_has_sums_gives_no_other_image(whole in vec(any::<u8>(), 128), at: usize, byte: u8, cut: bool) {
        let image = Image::of_bytes(&whole);
        for mut file in [e2p(&whole), FileFormat::IntelHex.encode(&image).unwrap()] {
            let at = at % file.len();
            file[at] = byte;
            if cut {
                file.truncate(at);
            }
            // A line that has become a comment leaves a gap.
            if let Ok(read) = decode(&file) {
                prop_assert!(read.known().all(|(at, byte)| image.get(at) == Some(byte)));
            }
        }
    }

    #[test]
    fn a_changed_dump_never_moves_the_bytes_of_another_row(at in 118..190usize, text in "[ 0-9a-fXé]{0,3}") {
        let changed = format!("{}{text}{}", &DUMP[..at], &DUMP[at + 1..]);
        if let Ok(image) = decode(changed) {
            prop_assert!(image.size() <= 256);
            prop_assert!(image.get(0x20).is_none_or(|byte| byte == 0x7E));
        }
    }
}
