//! Locking what the threads share.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic on one client's thread must not take the others with it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
