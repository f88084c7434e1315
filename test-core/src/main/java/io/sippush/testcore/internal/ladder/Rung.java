package io.sippush.testcore.internal.ladder;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One arrow of a ladder: a message, or all the MSRP chunks of one transfer. */
public record Rung(
    Instant at, String from, String to, Message.Protocol protocol, String label, String note) {
  private static final Pattern RESOURCES = Pattern.compile("pusheventapp=\"([^\"]*)\"");

  /** Captions messages, in order of time. A run of chunks stands where its first one does. */
  public static List<Rung> of(List<Message> messages) {
    List<List<Message>> runs = new ArrayList<>();
    Map<List<Object>, List<Message>> transfers = new HashMap<>();
    for (Message message : messages.stream().sorted(Comparator.comparing(Message::at)).toList()) {
      List<Message> run =
          message.protocol() == Message.Protocol.MSRP
              ? transfers.computeIfAbsent(
                  List.of(
                      message.from(),
                      message.header("To-Path"),
                      label(message),
                      message.bodySize() > 0),
                  key -> new ArrayList<>())
              : new ArrayList<>();
      if (run.isEmpty()) {
        runs.add(run);
      }
      run.add(message);
    }
    return runs.stream().map(Rung::ofRun).toList();
  }

  private static Rung ofRun(List<Message> run) {
    Message first = run.get(0);
    String note =
        switch (first.protocol()) {
          case SIP -> sipNote(first);
          case MSRP -> msrpNote(run);
          case HTTP ->
              first.bodySize() > 0 && !first.startLine().startsWith("202")
                  ? size(first.bodySize())
                  : "";
        };
    return new Rung(
        first.at(),
        first.from(),
        first.to(),
        first.protocol(),
        label(first) + (run.size() > 1 ? " ×" + run.size() : ""),
        note);
  }

  private static String label(Message message) {
    String line = message.startLine();
    return switch (message.protocol()) {
      case SIP ->
          line.startsWith("SIP/") ? line.replaceFirst("^\\S+ ", "") : line.replaceFirst(" .*", "");
      case MSRP -> line.replaceFirst("^MSRP \\S+ ", "MSRP ");
      case HTTP -> line.replaceFirst("^([A-Z]+) .*", "HTTP $1");
    };
  }

  private static String msrpNote(List<Message> run) {
    Message last = run.get(run.size() - 1);
    long bytes = run.stream().mapToLong(Message::bodySize).sum();
    if (last.startLine().endsWith(" REPORT")) {
      return "bytes " + last.header("Byte-Range");
    } else if (last.startLine().endsWith(" SEND")) {
      return bytes > 0 ? size(bytes) : "empty: binds the connection";
    }
    return "";
  }

  private static String sipNote(Message message) {
    String method = message.header("CSeq").replaceFirst("^\\d+\\s+", "");
    Matcher tag = RESOURCES.matcher(message.head());
    String resources = tag.find() ? tag.group(1) : "";
    String type = message.header("Content-Type").replaceFirst("\\s*;.*", "");
    if (message.startLine().startsWith("SIP/")) {
      if (method.equals("OPTIONS") && !resources.isEmpty()) {
        return "serves " + resources;
      }
      return type.equals("application/sdp") ? "SDP answer" : "for " + method;
    }
    return switch (method) {
      case "REGISTER" -> registerNote(message, resources);
      case "SUBSCRIBE", "NOTIFY" -> "Event: " + message.header("Event");
      case "OPTIONS" -> resources.isEmpty() ? "" : "wants " + resources;
      case "MESSAGE" ->
          type.equals("application/vnd.3gpp.sms")
              ? (message.header("In-Reply-To").isEmpty()
                  ? "SMS over IP, " + size(message.bodySize())
                  : "SMS report")
              : type.equals("message/external-body")
                  ? "a URL, its size and hash"
                  : type + ", " + size(message.bodySize());
      case "INVITE" -> type.isEmpty() ? "" : "SDP offer";
      default -> "";
    };
  }

  private static String registerNote(Message message, String resources) {
    if (!uriOf(message.header("From")).equals(uriOf(message.header("To")))) {
      return "third-party";
    }
    boolean leaving =
        message.header("Expires").equals("0")
            || message.header("Contact").matches("(?i).*;expires=0\\b.*");
    return leaving ? "expires=0" : resources;
  }

  private static String uriOf(String header) {
    return header.replaceAll("^[^<]*<|[>;].*", "");
  }

  /** Such as {@code 900 B} or {@code 4.0 MiB}. */
  public static String size(long bytes) {
    int power = Math.min(4, (63 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10);
    return power == 0
        ? bytes + " B"
        : String.format(
            Locale.ROOT, "%.1f %ciB", bytes / Math.pow(1024, power), "KMGT".charAt(power - 1));
  }
}
