//! Calls a user's function on a state given as numbers, and turns its answer into numbers. The same
//! code serves this process and the fresh interpreters.
//!
//! For workers and tasks, the numbers are the tasks and the assignment. For a fleet, a state is 1
//! for a step of a walk and else 0, and then each live backend with the two halves of its weight.
//! An answer has, for each key, the number of its owners and then those owners.

use std::sync::OnceLock;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFrozenSet, PyList, PyMapping, PySet, PyString, PyTuple};

/// More than any problem has workers, so that an endless generator ends.
const MOST_ENTRIES: usize = (1 << 20) + 1;

/// The user's own objects.
struct Names {
    backends: Vec<Py<PyAny>>,
    /// From each backend to its number.
    numbers: Py<PyDict>,
    /// The address and number of most backends, at [`bucket`]. An answer nearly always has the very
    /// objects that the function was given, and finding them here is quicker than in the dict.
    known: Vec<(usize, u32)>,
    keys: Vec<Py<PyAny>>,
}

const BUCKETS: usize = 1 << 12;

fn bucket(address: usize) -> usize {
    (address >> 4) % BUCKETS
}

/// A function, and how to talk to it.
#[pyclass(frozen, module = "wta_verify._native")]
pub struct Caller {
    function: Py<PyAny>,
    names: Option<Names>,
    /// Whether the function is also told if the state is a step.
    is_ring: bool,
    /// An owner that was no backend.
    pub stranger: OnceLock<String>,
}

/// The part of a state for one live backend.
pub fn live_entry((backend, weight): (u32, f64)) -> [u32; 3] {
    let bits = weight.to_bits();
    [backend, (bits >> 32) as u32, bits as u32]
}

fn brief(value: &Bound<PyAny>) -> String {
    format!("{:.200}", format!("{value:?}"))
}

fn is_set(value: &Bound<PyAny>) -> bool {
    value.is_instance_of::<PySet>() || value.is_instance_of::<PyFrozenSet>()
}

/// Visits an answer that must have an order. `form` says what was expected.
fn each<'py>(
    answer: &Bound<'py, PyAny>,
    form: &str,
    mut visit: impl FnMut(Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    if let Ok(list) = answer.cast::<PyList>() {
        return list.iter().try_for_each(visit);
    }
    if let Ok(tuple) = answer.cast::<PyTuple>() {
        return tuple.iter().try_for_each(visit);
    }
    let is_text = answer.is_instance_of::<PyString>() || answer.is_instance_of::<PyBytes>();
    let is_unfit = is_text || is_set(answer) || answer.cast::<PyMapping>().is_ok();
    match answer.try_iter() {
        Ok(items) if !is_unfit => items.take(MOST_ENTRIES).try_for_each(|item| visit(item?)),
        _ => Err(PyTypeError::new_err(format!(
            "{form}, not {}",
            brief(answer)
        ))),
    }
}

fn push_assignment(answer: &Bound<PyAny>, out: &mut Vec<u32>) -> PyResult<()> {
    let form = "the function must return a sequence with the task of each worker";
    each(answer, form, |task| {
        out.push(match task.extract() {
            Ok(task) => task,
            Err(_) if task.is_none() => 0,
            Err(_) => {
                return Err(PyValueError::new_err(format!(
                    "a task is a whole number from 1, and 0 or None is an idle worker, \
                     but the function's answer has {}",
                    brief(&task)
                )));
            }
        });
        Ok(())
    })
}

impl Names {
    fn live<'py>(&self, py: Python<'py>, state: &[u32]) -> PyResult<Bound<'py, PyDict>> {
        let live = PyDict::new(py);
        for &[backend, high, low] in state[1..].as_chunks().0 {
            let name = &self.backends[backend as usize - 1];
            match f64::from_bits(u64::from(high) << 32 | u64::from(low)) {
                weight if weight.fract() == 0.0 => live.set_item(name, weight as u64)?,
                weight => live.set_item(name, weight)?,
            }
        }
        Ok(live)
    }

    fn number(&self, owner: &Bound<PyAny>) -> PyResult<Option<u32>> {
        let address = owner.as_ptr().addr();
        if let (found, number) = self.known[bucket(address)]
            && found == address
        {
            return Ok(Some(number));
        }
        let number = self.numbers.bind(owner.py()).get_item(owner)?;
        number.map(|number| number.extract()).transpose()
    }
}

impl Caller {
    fn argument<'py>(&self, py: Python<'py>, state: &[u32]) -> PyResult<Bound<'py, PyAny>> {
        match &self.names {
            None => PyList::new(py, state).map(Bound::into_any),
            Some(names) => names.live(py, state).map(Bound::into_any),
        }
    }

    /// The owners of one key: a backend, several, or `None`.
    fn push_owners(
        &self,
        names: &Names,
        owners: &Bound<PyAny>,
        out: &mut Vec<u32>,
    ) -> PyResult<()> {
        // The usual case. What cannot be hashed is no backend, and is looked at below.
        if !owners.is_instance_of::<PyList>()
            && let Ok(Some(backend)) = names.number(owners)
        {
            out.extend([1, backend]);
            return Ok(());
        }
        let start = out.len();
        out.push(0);
        let mut push = |owner: Bound<PyAny>| {
            out.push(names.number(&owner)?.unwrap_or_else(|| {
                self.stranger.get_or_init(|| brief(&owner));
                0
            }));
            Ok(())
        };
        let is_list = owners.is_instance_of::<PyList>() || owners.is_instance_of::<PyTuple>();
        let is_text = || owners.is_instance_of::<PyString>() || owners.is_instance_of::<PyBytes>();
        let form = "a key's owners must be a backend, a list of backends or None";
        if is_list {
            each(owners, form, push)?;
        } else if is_set(owners) {
            let sorted = PyList::new(
                owners.py(),
                owners.try_iter()?.collect::<PyResult<Vec<_>>>()?,
            )?;
            let has_order = sorted.sort().is_ok();
            sorted.iter().try_for_each(&mut push)?;
            if !has_order {
                out[start + 1..].sort_unstable();
            }
        } else if !is_text() && owners.hasattr("__iter__")? {
            each(owners, form, push)?;
        } else if !owners.is_none() {
            push(owners.clone())?;
        }
        out[start] = (out.len() - start - 1) as u32;
        Ok(())
    }

    fn push_placement(
        &self,
        names: &Names,
        answer: &Bound<PyAny>,
        out: &mut Vec<u32>,
    ) -> PyResult<()> {
        let (mut found, keys) = (0, names.keys.len());
        if !answer.is_instance_of::<PyList>() && answer.cast::<PyMapping>().is_ok() {
            for key in &names.keys {
                let owners = answer.get_item(key).map_err(|cause| {
                    let key = brief(key.bind(answer.py()));
                    let error = PyValueError::new_err(format!("the answer has no key {key}"));
                    error.set_cause(answer.py(), Some(cause));
                    error
                })?;
                self.push_owners(names, &owners, out)?;
            }
            found = answer.len()?;
        } else {
            let form = "place must return a sequence in the order of keys=, or a dict by key";
            each(answer, form, |owners| {
                found += 1;
                self.push_owners(names, &owners, out)
            })?;
        }
        match found == keys {
            true => Ok(()),
            false => Err(PyValueError::new_err(format!(
                "the answer has length {found}, and keys= has length {keys}"
            ))),
        }
    }

    /// Appends the answer for `state`. An exception gets the state as a note.
    pub fn push_answer(&self, py: Python, state: &[u32], out: &mut Vec<u32>) -> PyResult<()> {
        let (function, argument) = (self.function.bind(py), self.argument(py, state)?);
        let answer = match self.is_ring {
            true => function.call1((argument, state[0] == 1)),
            false => function.call1((argument,)),
        };
        let pushed = answer.and_then(|answer| match &self.names {
            None => push_assignment(&answer, out),
            Some(names) => self.push_placement(names, &answer, out),
        });
        pushed.inspect_err(|error| {
            // Made again, since the function may have changed its argument.
            if let Ok(state) = self.argument(py, state) {
                let note = format!("on the state {:.2000}", format!("{state:?}"));
                error.value(py).call_method1("add_note", (note,)).ok();
            }
        })
    }
}

#[pymethods]
impl Caller {
    #[new]
    #[pyo3(signature = (function, backends=None, keys=None, is_ring=false))]
    fn new(
        function: Bound<PyAny>,
        backends: Option<Vec<Py<PyAny>>>,
        keys: Option<Vec<Py<PyAny>>>,
        is_ring: bool,
    ) -> PyResult<Self> {
        let (numbers, mut known) = (PyDict::new(function.py()), vec![(0, 0); BUCKETS]);
        for (backend, number) in backends.iter().flatten().zip(1u32..) {
            numbers.set_item(backend, number)?;
            let address = backend.as_ptr().addr();
            known[bucket(address)] = (address, number);
        }
        let names = backends.zip(keys).map(|(backends, keys)| Names {
            backends,
            numbers: numbers.unbind(),
            known,
            keys,
        });
        Ok(Self {
            function: function.unbind(),
            names,
            is_ring,
            stranger: OnceLock::new(),
        })
    }

    /// The answer for one state.
    fn answer(&self, py: Python, state: Vec<u32>) -> PyResult<Vec<u32>> {
        let mut answer = Vec::new();
        self.push_answer(py, &state, &mut answer).map(|()| answer)
    }
}
