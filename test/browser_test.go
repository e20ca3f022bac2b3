package test

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// browser is Chromium with the viewer in it.
type browser struct {
	*folder
	ctx context.Context
}

func (f *folder) browser() *browser {
	f.skipIfLacking("chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath("chromium"), chromedp.WindowSize(1200, 900))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // without which it does not start as root
	}

	patient, stopWaiting := context.WithTimeout(context.Background(), 20*time.Minute) // only to end a hang
	allocated, release := chromedp.NewExecAllocator(patient, options...)
	ctx, stop := chromedp.NewContext(allocated)
	f.Cleanup(func() { stop(); release(); stopWaiting() })
	return &browser{f, ctx}
}

// serve starts meshz view, and returns its address.
func (f *folder) serve(line string) string {
	server := f.command(words("view " + line)...)
	output, err := server.StdoutPipe()
	f.must(err)
	f.must(server.Start())
	f.Cleanup(func() { _ = server.Wait() }) // the test's context has ended it
	address, err := bufio.NewReader(output).ReadString('\n')
	f.must(err)
	return strings.TrimSpace(address)
}

func evaluate[T any](b *browser, format string, args ...any) T {
	b.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	b.must(err)
	return result
}

// do acts, and then waits until the page has nothing left to do.
func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	b.must(chromedp.Do(b.ctx, actions...))
	evaluate[bool](b, `(async () => {
		for (let calm = 0; calm < 3; calm = document.getElementById("progress").hidden ? calm + 1 : 0) {
			await new Promise(requestAnimationFrame);
		}
		return true;
	})()`)
}

func (b *browser) text(id string) string {
	return evaluate[string](b, `document.getElementById(%q).innerText`, id)
}

func (b *browser) choose(field string) {
	b.Helper()
	evaluate[bool](b, `[...document.querySelectorAll("nav button")]
		.find((button) => button.firstChild.data === %q).click() || true`, field)
	b.do()
}

func (b *browser) slide(id string, to int) {
	const move = `Object.assign(document.getElementById(%q), {value: %d}).dispatchEvent(new Event("input"))`
	evaluate[bool](b, move, id, to)
	b.do()
}

// onMap returns the middle of the pixel that lies some shares of the way across and down the map.
func (b *browser) onMap(across, down float64) (x, y float64) {
	at := evaluate[[]float64](b, `(({x, y, width, height}) =>
		[x + Math.floor(%g * width) + 0.5, y + Math.floor(%g * height) + 0.5]
	)(document.getElementById("map").getBoundingClientRect())`, across, down)
	return at[0], at[1]
}

func (b *browser) hover(across, down float64) string {
	x, y := b.onMap(across, down)
	b.must(chromedp.Do(b.ctx, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x, y)))
	return b.text("hover")
}

func (b *browser) drop(names ...string) {
	b.Helper()
	files := &input.DragData{Items: []*input.DragDataItem{}, DragOperationsMask: 1}
	for _, name := range names {
		files.Files = append(files.Files, b.path(name))
	}

	for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		event := input.DispatchDragEventParams{Type: kind, X: 600, Y: 400, Data: files}
		_, err := chromedp.Call(b.ctx, input.DispatchDragEvent, event)
		b.must(err)
	}

	b.do()
}

// photograph saves a picture if MESHZ_TEST_PICTURES names a folder.
func (b *browser) photograph(name string) {
	if folder := os.Getenv("MESHZ_TEST_PICTURES"); folder != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		b.must(err)
		b.write(filepath.Join(folder, name+".png"), picture)
	}
}
