//! A growing column of integers in the narrowest type that holds them.

#[derive(Clone, Debug)]
pub(crate) enum Narrow {
    I8(Vec<i8>),
    I16(Vec<i16>),
    I32(Vec<i32>),
    I64(Vec<i64>),
}

/// Runs one expression on the vector, whatever its type.
macro_rules! with_values {
    ($column:expr, $values:ident => $body:expr) => {
        match $column {
            Narrow::I8($values) => $body,
            Narrow::I16($values) => $body,
            Narrow::I32($values) => $body,
            Narrow::I64($values) => $body,
        }
    };
}

impl Default for Narrow {
    fn default() -> Self {
        Self::I8(Vec::new())
    }
}

// The macro also expands to conversions from `i64` to `i64`.
#[allow(clippy::unnecessary_cast, clippy::useless_conversion, irrefutable_let_patterns)]
impl Narrow {
    #[inline]
    pub fn get(&self, row: usize) -> i64 {
        with_values!(self, values => values[row] as i64)
    }

    #[inline]
    pub fn push(&mut self, value: i64) {
        loop {
            with_values!(self, values => if let Ok(value) = value.try_into() {
                return values.push(value);
            });
            self.widen();
        }
    }

    /// Adds many values, faster than one by one.
    #[cfg(feature = "read")]
    pub fn extend(&mut self, mut more: impl Iterator<Item = i64>) {
        while let Some(wide) = with_values!(&mut *self, values => {
            more.find(|&value| value.try_into().map(|value| values.push(value)).is_err())
        }) {
            self.push(wide);
        }
    }

    pub fn read(&self, first_row: usize, into: &mut [i64]) {
        with_values!(self, values => for (slot, &value) in into.iter_mut().zip(&values[first_row..]) {
            *slot = value as i64;
        })
    }

    #[cold]
    fn widen(&mut self) {
        fn wider<A: Copy, B: From<A>>(values: &Vec<A>) -> Vec<B> {
            let mut wide: Vec<B> = Vec::with_capacity(values.capacity());
            wide.extend(values.iter().map(|&value| B::from(value)));
            wide
        }
        *self = match self {
            Self::I8(values) => Self::I16(wider(values)),
            Self::I16(values) => Self::I32(wider(values)),
            Self::I32(values) => Self::I64(wider(values)),
            Self::I64(_) => return,
        };
    }
}
