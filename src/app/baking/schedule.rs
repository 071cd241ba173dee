//! Decides when to bake again. A scene that never stops changing must not keep the cores busy for ever.

use super::changes::Edits;

/// Frames without an edit, after which a scene counts as at rest.
const REST_FRAMES: u32 = 45;
/// Each bake at rest doubles the rest that the next one needs, or a clock's hand would start one at
/// every tick. A rest of this many frames is always enough, and starts that count again.
const LONG_REST_FRAMES: u32 = 900;
/// A program that waits for the light has this many edited frames in a row baked at once.
const PROMPT_EDITS: u32 = 2;

/// What a bake takes in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Everything,
    /// All but what has moved since the scene was last at rest.
    StillNodes,
}

pub struct Schedule {
    /// Since the last bake of everything.
    is_outdated: bool,
    /// Since the last bake.
    pending: Edits,
    frames_since_bake: u32,
    frames_since_edit: u32,
    /// The frames with edits since the scene was last at rest.
    edited_frames: u32,
    /// The frames that additions must wait. It doubles with each bake that they cause.
    backoff: u32,
    /// The frames of rest after which everything is baked.
    rest_needed: u32,
}

impl Default for Schedule {
    /// The first bake is due at once.
    fn default() -> Self {
        Self {
            is_outdated: true,
            pending: Edits::default(),
            frames_since_bake: 0,
            frames_since_edit: LONG_REST_FRAMES,
            edited_frames: 0,
            backoff: REST_FRAMES,
            rest_needed: REST_FRAMES,
        }
    }
}

impl Schedule {
    pub fn note_edits(&mut self, edits: Edits) {
        if edits.any {
            (self.is_outdated, self.frames_since_edit) = (true, 0);
            self.edited_frames = self.edited_frames.saturating_add(1);
            self.pending.disturbed |= edits.disturbed;
            self.pending.added |= edits.added;
        }
    }

    pub fn note_shown_frame(&mut self) {
        self.frames_since_bake = self.frames_since_bake.saturating_add(1);
        self.frames_since_edit = self.frames_since_edit.saturating_add(1);
        if self.frames_since_edit >= REST_FRAMES {
            self.edited_frames = 0;
        }
        if self.frames_since_edit >= LONG_REST_FRAMES {
            self.hurry();
        }
    }

    /// Forgets how often the scene has changed.
    pub fn hurry(&mut self) {
        (self.backoff, self.rest_needed) = (REST_FRAMES, REST_FRAMES);
    }

    /// `is_awaited` says that frames wait for the light, and `is_demanded` that a picture is being taken.
    pub fn take_due(&mut self, is_awaited: bool, is_demanded: bool) -> Option<Scope> {
        let is_prompt = is_demanded || is_awaited && self.edited_frames <= PROMPT_EDITS;
        let is_at_rest = self.frames_since_edit >= self.rest_needed;
        let scope = if self.is_outdated && (is_prompt || is_at_rest) {
            (self.is_outdated, self.backoff) = (false, REST_FRAMES);
            if is_at_rest {
                self.rest_needed = (2 * self.rest_needed).min(LONG_REST_FRAMES);
            }
            Scope::Everything
        } else if self.pending.disturbed && self.frames_since_bake >= REST_FRAMES {
            // This cannot go on for ever. Such a bake leaves out what has moved, and takes a new node
            // only once that has outlasted the new ones that have gone.
            Scope::StillNodes
        } else if self.pending.added
            && self.frames_since_bake >= self.backoff
            && self.edited_frames > 1
        {
            self.backoff = self.backoff.saturating_mul(2);
            Scope::StillNodes
        } else {
            return None;
        };
        (self.pending, self.frames_since_bake) = (Edits::default(), 0);
        Some(scope)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames in which a bake starts, with their scopes.
    fn bakes(frames: u32, is_awaited: bool, edits: impl Fn(u32) -> Edits) -> Vec<(u32, Scope)> {
        let mut schedule = Schedule::default();
        let each = (0..frames).filter_map(|frame| {
            schedule.note_edits(edits(frame));
            let due = schedule.take_due(is_awaited, false);
            schedule.note_shown_frame();
            Some((frame, due?))
        });
        each.collect()
    }

    #[test]
    fn a_node_that_moves_for_a_while_is_left_out_and_then_taken_in_again() {
        let edits = |frame| Edits {
            disturbed: frame == 100,
            added: false,
            any: (100..1000).contains(&frame),
        };
        let expected =
            [(0, Scope::Everything), (100, Scope::StillNodes), (1044, Scope::Everything)];
        assert_eq!(bakes(5000, false, edits), expected);
    }

    #[test]
    fn an_edit_once_a_second_starts_only_a_few_bakes_and_one_more_after_the_last() {
        let edits = |frame: u32| {
            let any = frame.is_multiple_of(90) && frame <= 90_000;
            Edits { disturbed: false, added: false, any }
        };
        let started = bakes(100_000, false, edits);
        let (last, scope) = *started.last().unwrap();
        assert!(started.len() <= 4 && scope == Scope::Everything, "{started:?}");
        assert!((90_000..90_200).contains(&last), "{started:?}");
    }

    #[test]
    fn a_scene_that_grows_in_every_frame_is_baked_ever_more_seldom() {
        let edits = |frame| Edits { disturbed: false, added: frame > 0, any: frame > 0 };
        for (is_awaited, most) in [(false, 15), (true, 17)] {
            let count = bakes(1_000_000, is_awaited, edits).len();
            assert!((10..=most).contains(&count), "{count}");
        }
    }
}
