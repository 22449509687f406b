(component
  (core module $module
    (func (export "weekday") (param i32) (result i32)
      (i32.rem_u (local.get 0) (i32.const 7))))
  (core instance $instance (instantiate $module))
  (func (export "weekday") (param "day" u32) (result u32)
    (canon lift (core func $instance "weekday"))))
