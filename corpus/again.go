package corpus

import (
	"context"

	"github.com/sivf-go/kmeans/corpus/internal/count"
	"github.com/sivf-go/kmeans/corpus/internal/excerpt"
	"github.com/sivf-go/kmeans/corpus/internal/walk"
	"github.com/sivf-go/kmeans/corpus/internal/words"
	"github.com/sivf-go/kmeans/internal/store"
)

// rereader is the store.Input of a corpus whose rows have text.
type rereader struct {
	plan       *plan
	input      *walk.Input // nil unless it can be read again
	path       string
	documentOf func(row int) walk.Document // in place of input, if excerpts are wanted

	postponed bool
	waiting   *excerpt.Search // nil unless a postponed Quote is under way
}

func (r *rereader) Quote(ctx context.Context, model *store.Model, examples [][]store.Example) error {
	if !r.plan.Excerpts {
		return nil
	}
	rules := withWordsOf(&model.Space, count.Rules{}).ForText()
	search := excerpt.New(model, rules, examples, r.plan.Threads)
	switch {
	case r.input == nil:
		search.TakeAll(r.documentOf)
	case r.postponed:
		r.waiting = search
	default:
		return r.input.Again(walk.ShareOf(r.plan.group))(ctx, walk.Steps{Commit: search.Visit})
	}
	return nil
}

// InEarlierWords implements store.Input. Collective.
func (r *rereader) InEarlierWords(ctx context.Context, d *store.Dataset, back int) (*store.Dataset, error) {
	markup := words.Markup(back)
	if markup > words.FragmentTags || r.input == nil || r.plan.Model != nil || !d.Space.Text || d.Space.Language != "" {
		return nil, nil
	}
	earlier := *r.plan
	earlier.Warn, earlier.Progress, earlier.rules.Markup = nil, nil, markup
	if markup == words.FragmentTags {
		earlier.rules.Spelling = words.Earlier
	}
	c, err := earlier.read(ctx, r.input, r.path)
	if err != nil {
		return nil, err
	}
	c.dataset().Input = r
	return c.dataset(), nil
}

// PostponeExcerpts saves a program that calls [Corpus.Records] after a fit from reading the files a third time.
// The next fit of the corpus leaves its excerpts to that call. Call finish before using the model: it reads the
// files if excerpts are still missing. It is nil if there is nothing to postpone, as with several ranks.
func (c *Corpus) PostponeExcerpts() (finish func(context.Context) error) {
	r, _ := c.dataset().Input.(*rereader)
	if r == nil || !r.plan.Excerpts || r.plan.group.Size() > 1 {
		return nil
	}
	r.postponed = true
	return r.finishExcerpts
}

func (r *rereader) finishExcerpts(ctx context.Context) error {
	search := r.waiting
	r.waiting, r.postponed = nil, false
	if search == nil {
		return nil
	}
	err := r.input.CheckUnchanged()
	if err == nil && !search.Done() {
		err = r.input.Again(walk.All)(ctx, walk.Steps{Commit: search.Visit})
	}
	if err != nil {
		search.Drop()
	}
	return err
}
