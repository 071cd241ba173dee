//! Stands in for any function by name, so that a call which is new to the product is recorded, and
//! can be failed, with no change here.

use std::cell::Cell;
use std::ffi::CStr;
use std::mem::transmute;
use std::sync::Arc;

use openxr::sys::Result as Code;
use parking_lot::Mutex;
use serde_json::Value;

use crate::state::state;
use crate::{Quirks, Record, controllers, features, foveation, frames, setup, swapchains, vulkan};

pub type Function = unsafe extern "system" fn();

/// No call that passes through here has more than six integers or pointers and one float, so on
/// x86-64 and AArch64 Linux all that it has is in these registers, whatever its order.
type AnyCall = unsafe extern "system" fn(usize, usize, usize, usize, usize, usize, f32) -> Code;

pub struct Call {
    pub name: &'static str,
    pub arguments: [usize; 6],
    pub float: f32,
    pub quirks: Arc<Quirks>,
    /// For the call log.
    pub detail: Value,
    next: AnyCall,
}

impl Call {
    /// What an argument points to.
    pub unsafe fn input<'a, T>(&self, index: usize) -> &'a T {
        &*(self.arguments[index] as *const T)
    }

    pub unsafe fn output<'a, T>(&self, index: usize) -> &'a mut T {
        &mut *(self.arguments[index] as *mut T)
    }

    pub unsafe fn forward(&self) -> Code {
        self.forward_with(self.arguments)
    }

    pub unsafe fn forward_with(&self, [a, b, c, d, e, f]: [usize; 6]) -> Code {
        (self.next)(a, b, c, d, e, f, self.float)
    }

    /// Answers with an edited list. The capacity, count and array are the arguments from `first` on.
    pub unsafe fn edit_list<T: Copy>(
        &self,
        first: usize,
        blank: T,
        edit: impl FnOnce(&mut Vec<T>),
    ) -> Code {
        let (mut list, mut count, mut arguments) = (vec![blank; 256], 0_u32, self.arguments);
        let ours = [list.len(), &raw mut count as usize, list.as_mut_ptr() as usize];
        arguments[first..first + 3].copy_from_slice(&ours);
        let code = self.forward_with(arguments);
        if code != Code::SUCCESS {
            return code;
        }
        list.truncate(count as usize);
        edit(&mut list);
        let (capacity, array) = (self.arguments[first] as u32, self.arguments[first + 2]);
        write_list(&list, capacity, self.output(first + 1), array as *mut T)
    }
}

/// The runtime's half of OpenXR's two-call idiom.
pub unsafe fn write_list<T: Copy>(
    list: &[T],
    capacity: u32,
    count: &mut u32,
    array: *mut T,
) -> Code {
    *count = list.len() as u32;
    match capacity {
        0 => {}
        _ if capacity < *count => return Code::ERROR_SIZE_INSUFFICIENT,
        _ => array.copy_from(list.as_ptr(), list.len()),
    }
    Code::SUCCESS
}

pub unsafe fn intercept(
    name: &'static str,
    next: Function,
    arguments: [usize; 6],
    float: f32,
) -> Code {
    thread_local!(static IN_THE_RUNTIME: Cell<bool> = const { Cell::new(false) });
    let is_vulkan = name.starts_with("vk");
    let quirks = {
        let mut state = state();
        state.reread_quirks_before(name);
        Arc::clone(&state.quirks)
    };
    let next = transmute::<Function, AnyCall>(next);
    let mut call = Call { name, arguments, quirks, detail: Value::Null, float, next };
    // What the runtime does with Vulkan is not recorded, but for what it makes for the product.
    if IN_THE_RUNTIME.get() && !matches!(name, "vkCreateInstance" | "vkCreateDevice") {
        return call.forward();
    }
    while call.quirks.hangs_in.as_deref() == Some(name) {
        std::thread::sleep(std::time::Duration::from_millis(50));
        let mut state = state();
        state.reread_quirks();
        call.quirks = Arc::clone(&state.quirks);
    }

    let fault = state().fault_in(name).map(Code::from_raw);
    // A handle is gone whatever its destructor says, and a call that warns of a loss has succeeded.
    let happens = fault.is_none_or(|code| {
        name.starts_with("xrDestroy") || (!is_vulkan && code == Code::SESSION_LOSS_PENDING)
    });
    let was_in_the_runtime = IN_THE_RUNTIME.replace(IN_THE_RUNTIME.get() || !is_vulkan);
    let answer = happens.then(|| {
        let hooks = [
            foveation::answer,
            setup::answer,
            controllers::answer,
            swapchains::answer,
            features::answer,
            frames::answer,
            vulkan::answer,
        ];
        hooks.iter().find_map(|hook| hook(&mut call)).unwrap_or_else(|| call.forward())
    });
    IN_THE_RUNTIME.set(was_in_the_runtime);

    let code = fault.or(answer).expect("a call happens unless it fails");
    state().record(&Record {
        call: name.into(),
        code: code.into_raw(),
        injected: fault.is_some(),
        thread: format!("{:?}", std::thread::current().id()),
        detail: call.detail,
    });
    code
}

/// What each trampoline forwards to.
static SLOTS: Mutex<Vec<(&str, Function)>> = Mutex::new(Vec::new());

unsafe extern "system" fn trampoline<const ROW: usize, const COLUMN: usize>(
    a: usize,
    b: usize,
    c: usize,
    d: usize,
    e: usize,
    f: usize,
    float: f32,
) -> Code {
    let (name, next) = SLOTS.lock()[ROW * 12 + COLUMN];
    intercept(name, next, [a, b, c, d, e, f], float)
}

macro_rules! trampolines {
    ($($row:literal)*) => { [$(trampolines!($row: 0 1 2 3 4 5 6 7 8 9 10 11)),*] };
    ($row:literal: $($column:literal)*) => { [$(trampoline::<$row, $column>),*] };
}

/// A function that intercepts calls on their way to `next`.
pub unsafe fn wrap(name: &CStr, next: Function) -> Function {
    static TRAMPOLINES: [[AnyCall; 12]; 12] = trampolines!(0 1 2 3 4 5 6 7 8 9 10 11);
    let (name, mut slots) = (name.to_string_lossy(), SLOTS.lock());
    let index = slots.iter().position(|(taken, _)| *taken == name).unwrap_or_else(|| {
        slots.push((name.into_owned().leak(), next));
        slots.len() - 1
    });
    slots[index].1 = next;
    transmute::<AnyCall, Function>(TRAMPOLINES.as_flattened()[index])
}
