package pricing

import (
	"context"
	"path/filepath"
	"sync"
)

var shared = struct {
	sync.Mutex
	books map[string]*sharedBook
}{books: map[string]*sharedBook{}}

type sharedBook struct {
	book  *Book
	users int
}

// Shared returns the one Book of a data folder in this process, and a function that lets go of it.
// It starts with the built-in catalogue and the folder's file, or with memory for no folder; whoever has a
// config or another storage calls Configure, and every user then sees those prices.
func Shared(ctx context.Context, directory string) (book *Book, release func(), err error) {
	storage := NewMemoryStorage()
	if directory != "" {
		if directory, err = filepath.Abs(directory); err != nil {
			return nil, nil, err
		}
		storage = NewFileStorage(directory)
	}
	shared.Lock()
	defer shared.Unlock()
	held := shared.books[directory]
	if held == nil {
		if book, err = NewBook(ctx, Config{}, storage); err != nil {
			return nil, nil, err
		}
		held = &sharedBook{book: book}
		shared.books[directory] = held
	}
	held.users++
	return held.book, sync.OnceFunc(func() {
		shared.Lock()
		defer shared.Unlock()
		if held.users--; held.users == 0 {
			delete(shared.books, directory)
		}
	}), nil
}
