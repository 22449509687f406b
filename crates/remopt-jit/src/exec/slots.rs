//! A value of any type up to 128 bits, as its little-endian bits.

use cranelift_codegen::data_value::DataValue;
use cranelift_codegen::ir::Type;

pub fn to_slot(value: &DataValue) -> u128 {
    let mut bytes = [0; 16];
    value.write_to_slice_le(&mut bytes);
    u128::from_le_bytes(bytes)
}

pub(crate) fn from_slot(slot: u128, ty: Type) -> DataValue {
    DataValue::read_from_slice_le(&slot.to_le_bytes(), ty)
}
