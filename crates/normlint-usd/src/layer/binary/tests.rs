use bytes::Bytes;
use proptest::prelude::*;

use super::CrateFile;
use super::compression::{compress, decompress, read_indices, write_indices};
use super::cursor::{Cursor, put};
use super::draft::Draft;
use super::paths::{self, PathNode};
use super::rep::{Rep, kind};
use super::values::Decoder;
use crate::Value;
use crate::contents::ContentHasher;
use crate::layer::budget::Budget;
use crate::layer::tests::{CLASSIC_BINARY, contents, parse, property, refusal, seeded, tuple};
use crate::layer::{Layer, SpecId};

fn fixture() -> CrateFile {
    CrateFile::read(Bytes::from(CLASSIC_BINARY).into()).unwrap().0
}

/// The fixture with one more field on its root, named `extra`.
fn with_field(make: impl FnOnce(&mut Draft) -> Rep) -> Vec<u8> {
    let file = fixture();
    let mut draft = Draft::of(&file).unwrap();
    let value = make(&mut draft);
    draft.set_fields(file.rows[0], &[("extra", value)]);
    draft.finish()
}

fn dictionary(draft: &mut Draft, values: &[Rep]) -> Rep {
    let mut bytes = Vec::new();
    put(&mut bytes, values.len());
    for value in values {
        bytes.extend(draft.string("key").to_le_bytes());
        put(&mut bytes, size_of::<u64>());
        bytes.extend(value.0.to_le_bytes());
    }
    draft.append(kind::DICTIONARY, &bytes)
}

fn path_table(total: usize, indices: &[i32], jumps: &[i32]) -> Result<Vec<PathNode>, String> {
    let mut bytes = Vec::new();
    put(&mut bytes, total);
    put(&mut bytes, indices.len());
    for column in [indices, &vec![1; indices.len()], jumps] {
        write_indices(&mut bytes, column.iter().map(|&number| number as u32));
    }
    paths::read(Cursor::new(&bytes), 2, &mut Budget::for_file(0)).map_err(|error| error.to_string())
}

#[test]
fn inlined_and_compressed_values_are_unpacked() {
    let layer = parse(CLASSIC_BINARY).unwrap();
    let value = |name: &str| property(&layer, &format!("/Types.{name}")).default.clone().unwrap();
    assert_eq!(value("diagonal"), tuple(&[2.0, 0.0, 0.0, -3.0]));
    assert_eq!(value("turn"), tuple(&[1.0, 2.0, 3.0, 4.0]));
    assert_eq!(value("wide"), Value::Int(-9_000_000_000_000_000_001));
    let Value::Array(packed) = value("packed") else { panic!("not an array") };
    assert_eq!(layer.numbers(packed).unwrap().values[10..13], [100_000.0, -2_147_483_648.0, 2_147_483_647.0]);
}

#[test]
fn tables_written_anew_hold_the_same_layer() {
    let [before, after] =
        [CLASSIC_BINARY, &Draft::of(&fixture()).unwrap().finish()].map(|file| parse(file).unwrap());
    assert_eq!(contents(&after), contents(&before));
}

#[test]
fn an_unknown_type_is_opaque() {
    let layer = parse(with_field(|draft| draft.append(200, b"whatever"))).unwrap();
    assert_eq!(layer.spec(SpecId::ROOT).field("extra"), Some(&Value::Opaque));
}

#[test]
fn versions_outside_the_known_range_are_refused() {
    for minor in [3, 17] {
        let mut file = CLASSIC_BINARY.to_vec();
        file[9] = minor;
        assert_eq!(
            refusal(file),
            format!("binary layer version 0.{minor} is not supported, only 0.4 to 0.16")
        );
    }
}

#[test]
fn a_file_cut_short_says_so() {
    for length in [12, 88, CLASSIC_BINARY.len() / 2, CLASSIC_BINARY.len() - 1] {
        assert!(refusal(&CLASSIC_BINARY[..length]).contains("cut short"));
    }
}

#[test]
fn a_dictionary_that_holds_itself_is_refused() {
    let file = with_field(|draft| {
        let itself = draft.append(kind::DICTIONARY, &[]);
        dictionary(draft, &[itself])
    });
    assert!(refusal(file).contains("nested past the limit"));
}

#[test]
fn values_that_double_at_each_level_exhaust_the_budget() {
    let file = fixture();
    let mut draft = Draft::of(&file).unwrap();
    let top = (0..50).fold(Rep::inlined(kind::BOOL, 1), |inner, _| dictionary(&mut draft, &[inner, inner]));
    let (file, _) = CrateFile::read(Bytes::from(draft.finish()).into()).unwrap();
    let error = Decoder::new(&file, Budget::of(1 << 20)).value(top, 0).unwrap_err();
    assert!(error.to_string().contains("more than 1 MiB"));
}

#[test]
fn a_count_larger_than_the_file_is_refused_before_allocating() {
    let file = with_field(|draft| draft.append(kind::TOKEN_VECTOR, &u64::MAX.to_le_bytes()));
    assert!(refusal(file).contains("larger than the data"));
    let mut packed = Vec::new();
    write_indices(&mut packed, [1, 2, 3].into_iter());
    assert!(read_indices(&mut Cursor::new(&packed), usize::MAX, &mut Budget::for_file(0)).is_err());
}

#[test]
fn compressed_data_is_paid_for_before_it_is_unpacked() {
    let mut packed = Vec::new();
    write_indices(&mut packed, 0..1 << 20);
    let error = read_indices(&mut Cursor::new(&packed), 1 << 20, &mut Budget::of(1 << 20)).unwrap_err();
    assert!(packed.len() < 2000 && error.to_string().contains("more than 1 MiB"));
}

#[test]
fn data_in_several_chunks_is_joined() {
    let mut input = vec![2];
    for part in [b"one ", b"two!"] {
        let block = lz4_flex::block::compress(part);
        input.extend((block.len() as u32).to_le_bytes().into_iter().chain(block));
    }
    assert_eq!(decompress(&input, 8, &mut Budget::for_file(0)).unwrap(), b"one two!");
}

#[test]
fn paths_that_are_not_a_tree_are_refused() {
    assert_eq!(path_table(2, &[0, 1], &[-1, -2]).unwrap()[0], PathNode::Root);
    let cases: [(&[i32], &[i32]); 4] = [
        (&[0, 1, 1], &[-1, -1, -2]), // its own parent
        (&[0, 1, 2], &[-1, 1, -2]),  // both child and sibling
        (&[0, 1, 2], &[-1, 9, -2]),  // a jump past the end
        (&[0, 1, 7], &[-1, 0, -2]),  // an index past the end
    ];
    for (indices, jumps) in cases {
        assert!(path_table(3, indices, jumps).unwrap_err().contains("do not form a tree"));
    }
    assert!(path_table(usize::MAX, &[0], &[-2]).unwrap_err().contains("limit"));
    let chain = Vec::from_iter(0..100_000);
    assert!(
        path_table(chain.len(), &chain, &vec![-1; chain.len()])
            .unwrap_err()
            .contains("nested past the limit")
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn indices_survive_packing(indices in prop::collection::vec(prop_oneof![0..4_u32, 0..70_000_u32, any::<u32>()], 0..60)) {
        let mut packed = Vec::new();
        write_indices(&mut packed, indices.iter().copied());
        prop_assert_eq!(read_indices(&mut Cursor::new(&packed), indices.len(), &mut Budget::for_file(0)), Ok(indices));
    }

    #[test]
    fn bytes_survive_compression(bytes in prop::collection::vec(0..3_u8, 1..500)) {
        let mut packed = Vec::new();
        compress(&mut packed, &bytes);
        let block = Cursor::new(&packed).sized().unwrap();
        prop_assert_eq!(decompress(&block, bytes.len(), &mut Budget::for_file(0)), Ok(bytes));
    }
}

#[test]
fn no_byte_changes_an_array_and_leaves_its_hash() {
    let original = parse(CLASSIC_BINARY).unwrap();
    let properties = original.specs().iter().flat_map(|spec| &spec.properties);
    let arrays: Vec<_> = properties
        .filter_map(
            |property| if let Some(Value::Array(array)) = property.default { Some(array) } else { None },
        )
        .collect();
    let read = |layer: &Layer, array| {
        let mut hasher = ContentHasher::default();
        let hash = layer.hash_stored(array, &mut hasher).map(|()| hasher.content_hash());
        (hash.ok(), format!("{:?}", layer.numbers(array)))
    };
    let mut changed = std::collections::BTreeSet::new();
    for at in 0..CLASSIC_BINARY.len() {
        let mut bytes = CLASSIC_BINARY.to_vec();
        bytes[at] ^= 1;
        let Ok(damaged) = Layer::parse(bytes.into()) else { continue };
        for (index, &array) in arrays.iter().enumerate() {
            let (was, is) = (read(&original, array), read(&damaged, array));
            assert!(was.0.is_some() && (was.1 == is.1 || was.0 != is.0), "byte {at}: {is:?}");
            changed.extend((was.1 != is.1).then_some(index));
        }
    }
    assert!(changed.len() >= 10, "each kind of compression must have been reached");
}
