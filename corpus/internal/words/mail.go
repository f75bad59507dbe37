package words

import (
	"bytes"
	"io"
	"regexp"
	"strings"

	"github.com/emersion/go-message"
	_ "github.com/emersion/go-message/charset" // It lets message decode the character sets of mail.
)

// longestSignature keeps the rest of a long text whose line of "-- " means something else, as in SQL.
const longestSignature = 4 << 10

// WithoutSignature returns a text up to the line "-- ", which stands before the signature of a mail or a post.
func (r Rules) WithoutSignature(text []byte) []byte {
	const delimiter = "\n-- "
	for from := max(len(text)-longestSignature, 0); r.Style != nil; {
		at := bytes.Index(text[from:], []byte(delimiter))
		if at < 0 {
			break
		}
		from += at + len(delimiter)
		if bytes.HasPrefix(bytes.TrimPrefix(text[from:], []byte("\r")), []byte("\n")) {
			return text[:from-len(delimiter)]
		}
	}
	return text
}

var (
	// A mail that has been saved from a mailbox may begin with the mailbox's line of "From ".
	mailboxLine = regexp.MustCompile(`^From \S+ .*\d\d:\d\d.*\n`)
	headerLine  = regexp.MustCompile(`^[A-Za-z][\w-]*:`)
)

// FromMail returns the decoded subject and body of a file that is a mail. Attachments are left out.
// It returns false for any other file, and for a mail that it cannot decode.
func FromMail(file []byte) (text []byte, isMail bool) {
	const longestLine = 1000
	file = file[len(mailboxLine.Find(file[:min(len(file), longestLine)])):]
	if !headerLine.Match(file[:min(len(file), longestLine)]) {
		return nil, false
	}
	mail, err := message.Read(bytes.NewReader(file))
	if mail == nil || message.IsUnknownEncoding(err) || !mail.Header.Has("From") || !mail.Header.Has("Subject") && !mail.Header.Has("Date") {
		return nil, false
	}
	subject, _ := mail.Header.Text("Subject") // What cannot be decoded comes back as it is.
	body, err := bodyOf(mail, 0)
	return append([]byte(subject+"\n\n"), body...), err == nil
}

// bodyOf returns the text of a mail or of a part of it. Of alternatives it takes the first that has text.
func bodyOf(part *message.Entity, depth int) (body []byte, err error) {
	const deepest = 16
	kind, _, _ := part.Header.ContentType() // A type that is missing or faulty stands for plain text.
	disposition, _, _ := part.Header.ContentDisposition()
	parts := part.MultipartReader()
	switch {
	case disposition == "attachment" || depth > deepest:
		return nil, nil
	case kind == "text/html":
		body, err = io.ReadAll(part.Body)
		return FromHTML(body), err
	case parts == nil && strings.Contains(kind, "/") && !strings.HasPrefix(kind, "text/plain"):
		return nil, nil
	case parts == nil:
		return io.ReadAll(part.Body)
	}
	for len(bytes.TrimSpace(body)) == 0 || kind != "multipart/alternative" {
		inner, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF is a mail that breaks off.
			break
		}
		if inner == nil {
			return nil, err
		}
		text, err := bodyOf(inner, depth+1)
		if err != nil {
			return nil, err
		}
		body = append(append(body, text...), '\n')
	}
	return body, nil
}
