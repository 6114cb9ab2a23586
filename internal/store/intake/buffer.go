package intake

// Buffer holds lines, and is reused from one write to the next.
type Buffer struct{ Data []byte }

// maxSpareBytes keeps one huge line from holding its memory for good.
const maxSpareBytes = 4 << 20

// spareBuffers is no sync.Pool, because under load the garbage collector empties one several times a second.
var spareBuffers = make(chan *Buffer, 4)

// TakeBuffer returns an empty buffer.
func TakeBuffer() *Buffer {
	select {
	case b := <-spareBuffers:
		return b
	default:
		return &Buffer{}
	}
}

// Release gives the buffer back. Its data must not be used again.
func (b *Buffer) Release() {
	if cap(b.Data) > maxSpareBytes {
		return
	}
	b.Data = b.Data[:0]
	select {
	case spareBuffers <- b:
	default:
	}
}
