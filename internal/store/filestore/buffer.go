package filestore

// buffer is reused from one write to the next.
type buffer struct{ data []byte }

// maxSpareBytes keeps one huge request from holding its memory for good.
const maxSpareBytes = 4 << 20

// spareBuffers is no sync.Pool, because under load the garbage collector empties one several times a second.
var spareBuffers = make(chan *buffer, 4)

func takeBuffer() *buffer {
	select {
	case b := <-spareBuffers:
		return b
	default:
		return &buffer{}
	}
}

func (b *buffer) release() {
	if cap(b.data) > maxSpareBytes {
		return
	}
	b.data = b.data[:0]
	select {
	case spareBuffers <- b:
	default:
	}
}
