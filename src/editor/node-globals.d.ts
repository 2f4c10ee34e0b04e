// The editor takes a constant from the simulator, whose file also names this. It is never called here.
declare function setImmediate<Value>(callback: (value: Value) => void, value: Value): unknown;
