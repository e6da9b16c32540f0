//! Arrays that may live in a mapped file, and the means to save and restore structs of them.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::Arc;

use bytemuck::Pod;

use crate::{Error, Result};

/// An immutable slice, with whatever keeps its memory alive. A clone shares that memory.
#[derive(Clone)]
pub struct Array<T> {
    items: NonNull<[T]>,
    owner: Arc<dyn Send + Sync>,
}

// SAFETY: it only ever hands out shared references to plain data, and its owner is `Send + Sync`.
#[allow(unsafe_code)]
unsafe impl<T: Pod + Sync> Send for Array<T> {}
// SAFETY: as above.
#[allow(unsafe_code)]
unsafe impl<T: Pod + Sync> Sync for Array<T> {}

impl<T: Pod> Array<T> {
    /// Shares memory that belongs to someone else.
    ///
    /// # Safety
    ///
    /// `items` must neither move nor change for as long as `owner` lives.
    #[allow(unsafe_code)]
    pub unsafe fn borrowed(items: &[T], owner: impl Send + Sync + 'static) -> Self {
        Self {
            items: items.into(),
            owner: Arc::new(owner),
        }
    }

    /// The same memory as items of another type; `None` if its size or alignment forbids that.
    fn cast<U: Pod>(&self) -> Option<Array<U>> {
        let items = match self.is_empty() {
            true => &[],
            false => bytemuck::try_cast_slice(self).ok()?,
        };
        Some(Array {
            items: items.into(),
            owner: self.owner.clone(),
        })
    }
}

impl<T> Deref for Array<T> {
    type Target = [T];

    #[inline(always)]
    #[allow(unsafe_code)]
    fn deref(&self) -> &[T] {
        // SAFETY: `owner` keeps the items alive and unchanged.
        unsafe { self.items.as_ref() }
    }
}

impl<T: Pod + Send + Sync> From<Vec<T>> for Array<T> {
    fn from(mut items: Vec<T>) -> Self {
        items.shrink_to_fit();
        let owner = Arc::new(items);
        Self {
            items: owner[..].into(),
            owner,
        }
    }
}

impl<T: Pod + Send + Sync> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T: Pod + Send + Sync> Default for Array<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> fmt::Debug for Array<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Array of {}", self.len())
    }
}

/// The bytes of named arrays, as a file holds them.
pub type Store = BTreeMap<String, Array<u8>>;

/// What can be taken apart into arrays, and put together from them without a copy.
pub(crate) trait Stored: Sized {
    fn store(&self, name: &str, store: &mut Store);
    fn restore(name: &str, store: &Store) -> Result<Self>;
}

impl<T: Pod> Stored for Array<T> {
    fn store(&self, name: &str, store: &mut Store) {
        store.insert(name.into(), self.cast().expect("anything is bytes"));
    }

    fn restore(name: &str, store: &Store) -> Result<Self> {
        let array = store.get(name).and_then(Array::cast);
        array.ok_or_else(|| misfit(name))
    }
}

impl Stored for f64 {
    fn store(&self, name: &str, store: &mut Store) {
        Array::from(vec![*self]).store(name, store);
    }

    fn restore(name: &str, store: &Store) -> Result<Self> {
        let first = Array::restore(name, store)?.first().copied();
        first.ok_or_else(|| misfit(name))
    }
}

fn misfit(name: &str) -> Error {
    Error::Input(format!("the array {name} is missing or has a wrong size"))
}

/// Implements [`Stored`] for a struct, field by field.
macro_rules! stored {
    ($type:ident { $($field:ident),+ $(,)? }) => {
        impl $crate::array::Stored for $type {
            fn store(&self, name: &str, store: &mut $crate::array::Store) {
                $(self.$field.store(&format!("{name}.{}", stringify!($field)), store);)+
            }

            fn restore(name: &str, store: &$crate::array::Store) -> $crate::Result<Self> {
                Ok(Self {
                    $($field: $crate::array::Stored::restore(
                        &format!("{name}.{}", stringify!($field)),
                        store,
                    )?,)+
                })
            }
        }
    };
}
pub(crate) use stored;
