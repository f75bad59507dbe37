package auction

// bid has an amount above a row's number, so that bids compare as integers.
type bid int64

const noBid bid = -1

func bidOf(amount, row int32) bid { return bid(amount)<<32 | bid(row) }

func (b bid) amount() int32 { return int32(b >> 32) }
func (b bid) row() int32    { return int32(b) }

// bids is a heap with the lowest first. Package container/heap would allocate for each bid.
type bids []bid

func (h *bids) add(b bid) {
	heap := append(*h, b)
	at := len(heap) - 1
	for at > 0 && heap[(at-1)/2] > b {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = b
	*h = heap
}

func (h *bids) replaceLowest(b bid) (lowest bid) {
	heap, at := *h, 0
	lowest = heap[0]
	for child := 1; child < len(heap); child = 2*at + 1 {
		if child+1 < len(heap) {
			child += int(uint64(heap[child+1]-heap[child]) >> 63) // A branch would mispredict.
		}
		if b <= heap[child] {
			break
		}
		heap[at] = heap[child]
		at = child
	}
	heap[at] = b
	return lowest
}

func (h *bids) takeLowest() bid {
	last := len(*h) - 1
	lowest := h.replaceLowest((*h)[last])
	*h = (*h)[:last]
	return lowest
}
