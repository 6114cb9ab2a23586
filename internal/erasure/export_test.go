package erasure

// RunInParts lets a test choose the size of the parts. The test is in another package, since the stores import this one.
var RunInParts = run
