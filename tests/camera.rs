//! The camera maths, against its own identities, plain trigonometry and glam's cameras.

mod camera {
    mod cases;
    mod degenerate;
    mod frustum;
    mod pose;
    mod projection;
}
