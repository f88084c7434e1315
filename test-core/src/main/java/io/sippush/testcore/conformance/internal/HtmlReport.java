package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.internal.Text.markup;

import io.sippush.testcore.conformance.Finding;
import io.sippush.testcore.conformance.Verdict;
import io.sippush.testcore.internal.ladder.Message;
import io.sippush.testcore.internal.ladder.Rung;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One self-contained page: Appendix F, the cases, and a ladder for each scene. */
public final class HtmlReport {
  private static final String HEAD =
      """
      <!DOCTYPE html>
      <html lang="en"><head><meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <style>
      :root { color-scheme: light dark; --line: #8886; }
      body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
      h1 { font-size: 1.4rem; } h3 { font-size: 1rem; margin: 2rem 0 .4rem; }
      table { border-collapse: collapse; width: 100%; }
      td, th { border-top: 1px solid var(--line); padding: .3rem .6rem; text-align: left; vertical-align: top; white-space: nowrap; }
      td:last-child { white-space: normal; overflow-wrap: anywhere; width: 100%; }
      pre { font-size: 12px; background: #8882; padding: .6rem; margin: .4rem 0; white-space: pre-wrap; overflow-wrap: anywhere; }
      small { display: block; opacity: .8; }
      b { border-radius: 3px; padding: .1rem .45rem; font-size: 13px; background: #8883; }
      .PASSED { background: #17753a; color: #fff; } .FAILED { background: #c01c28; color: #fff; }
      .WARNING { background: #f5c211; color: #000; } .NOT_RUN { background: #6f42c1; color: #fff; }
      .lanes { display: flex; justify-content: space-between; max-width: 44rem; font-weight: 600; }
      .ladder { border: solid var(--line); border-width: 0 2px; margin: 0 1.4rem; max-width: 41rem; padding: .2rem 0 .8rem; }
      summary { display: block; position: relative; cursor: pointer; text-align: center; padding-top: .45rem; font-size: 13px; border-bottom: 2px solid; overflow-wrap: anywhere; }
      summary::after { content: ""; position: absolute; bottom: -6px; border: 5px solid transparent; }
      summary.runner::after { right: -5px; border-left: 10px solid; } summary.target::after { left: -5px; border-right: 10px solid; }
      summary span { opacity: .75; } .MSRP { color: #b04fc9; } .HTTP { color: #b86a00; }
      </style>
      """;

  private HtmlReport() {}

  public static String of(Run run) {
    StringBuilder out = new StringBuilder(HEAD);
    out.append(
        "<title>%s</title></head><body><h1>%1$s</h1><p>%s %s. Started %s.</p>"
            .formatted(
                markup(run.title()),
                badge(run.verdict()),
                run.summary(),
                run.started().truncatedTo(ChronoUnit.SECONDS)));
    out.append("\n<h2>Appendix F</h2><table>\n");
    run.items().forEach((id, verdict) -> out.append(row(badge(verdict), id, Item.of(id).title)));
    out.append("</table><h2>Cases</h2><table>\n");
    List<String> scenes = List.copyOf(run.scenes().keySet());
    for (Finding finding : run.findings()) {
      String id = finding.requirement().id();
      out.append(
          row(
              badge(finding.verdict()),
              run.scene(finding)
                  .map(scene -> "<a href=\"#ladder-" + scenes.indexOf(scene) + "\">" + id + "</a>")
                  .orElse(id),
              Run.level(finding),
              markup(finding.requirement().text())
                  + element("small", finding.detail())
                  + element("pre", finding.evidence())));
    }
    out.append("</table><h2>Ladders</h2><p>Open an arrow to see its message.</p>\n");
    run.scenes()
        .forEach(
            (scene, messages) -> {
              out.append(
                  "<h3 id=\"ladder-%s\">%s</h3><div class=\"lanes\"><span>runner</span><span>%s</span></div><div class=\"ladder\">"
                      .formatted(scenes.indexOf(scene), markup(scene), Text.words(run.role())));
              messages.forEach(message -> out.append(arrow(message)));
              out.append("</div>\n");
            });
    return out.append("</body></html>\n").toString();
  }

  private static String arrow(Message message) {
    Rung rung = Rung.of(List.of(message)).get(0);
    return "<details><summary class=\"%s %s\">%s %s</summary>%s</details>"
            .formatted(
                message.from(),
                message.protocol(),
                markup(rung.label()),
                element("span", rung.note()),
                element("pre", message.head()))
        + "\n";
  }

  private static String row(String... cells) {
    return Stream.of(cells).collect(Collectors.joining("</td><td>", "<tr><td>", "</td></tr>\n"));
  }

  private static String element(String name, String text) {
    return text.isEmpty() ? "" : "<" + name + ">" + markup(text) + "</" + name + ">";
  }

  private static String badge(Verdict verdict) {
    return "<b class=\"" + verdict + "\">" + Text.words(verdict) + "</b>";
  }
}
