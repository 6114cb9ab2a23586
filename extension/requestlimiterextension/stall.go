package requestlimiterextension

import "time"

// An upload has stalled once it takes longer than stallAfter for stallBytes. It keeps its room until another
// request needs that.
const (
	stallAfter = time.Second
	stallBytes = 64 << 10
)

// upload is the part of a claim that follows an HTTP body while it arrives. The limiter's lock guards it.
type upload struct {
	// interrupt ends a read that waits for the sender.
	interrupt func()
	// advanced is when the body had reached the size mark.
	advanced time.Time
	mark     int64
	cutOff   bool
}

// beginUpload reports whether a body of the declared size would fit now. It takes no room for it, since a
// sender can declare what it never sends.
func (c *claim) beginUpload(declared int64, interrupt func()) bool {
	l := c.limiter
	l.mu.Lock()
	defer l.mu.Unlock()
	if !c.makeRoom(max(declared, 0)) {
		return false
	}
	c.upload = upload{interrupt: interrupt, advanced: l.now()}
	l.uploads[c] = true
	return true
}

// endUpload says that the whole body is here, so that time in the pipeline is not taken for a stall.
func (c *claim) endUpload() {
	c.limiter.mu.Lock()
	defer c.limiter.mu.Unlock()
	delete(c.limiter.uploads, c)
}

// makeRoom reports whether the claim may have this size, if need be at the cost of stalled uploads. The
// caller holds the limiter's lock.
func (c *claim) makeRoom(bytes int64) bool {
	l := c.limiter
	fits := func() bool { return l.bytes == c.bytes || l.bytes-c.bytes+bytes <= l.maxBytes }
	if fits() {
		return true
	}
	for other := range l.uploads {
		if other != c && other.bytes > 0 && l.now().Sub(other.upload.advanced) > stallAfter {
			other.upload.cutOff = true
			other.upload.interrupt()
			other.resize(0)
			delete(l.uploads, other)
			if fits() {
				return true
			}
		}
	}
	return false
}
