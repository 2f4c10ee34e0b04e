// The dialog takes a constant from the simulator, whose file also names this. The editor never calls it.
declare function setImmediate<Value>(callback: (value: Value) => void, value: Value): unknown;
