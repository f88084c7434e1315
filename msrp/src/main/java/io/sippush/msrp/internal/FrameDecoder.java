package io.sippush.msrp.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Cuts a stream into frames (RFC 4975 section 9). Bodies pass through piece by piece and are never
 * gathered. Input that cannot be framed raises one exception; whatever follows it is dropped.
 */
public final class FrameDecoder extends ByteToMessageDecoder {
  /** Hears {@code head}, any number of {@code body} calls and {@code end} for each frame. */
  public interface Listener {
    void head(Frame frame, boolean hasBody);

    /** The piece is valid during the call; retain it to keep it. */
    void body(ByteBuf piece);

    void end(char flag);
  }

  private enum State {
    START_LINE,
    HEADERS,
    BODY,
    CORRUPT
  }

  // The grammar allows 4 to 32 characters in an id; peers stray on both sides.
  private static final Pattern START_LINE =
      Pattern.compile("MSRP ([\\w.+%=-]{1,64}) (\\d{3}(?: .*)?|[A-Za-z]+) *", Pattern.DOTALL);
  private static final String FLAGS = "$+#";
  private static final int CRLF = 2;
  private static final EndLine NO_BODY = new EndLine("");

  private final int maxHeadBytes;
  private final Listener listener;
  private final List<String> headers = new ArrayList<>();
  private State state = State.START_LINE;
  private String transactionId = "";
  private String subject = "";
  private EndLine endLine = NO_BODY;
  private int headBytes;
  private boolean atBodyStart;

  public FrameDecoder(int maxHeadBytes, Listener listener) {
    this.maxHeadBytes = maxHeadBytes;
    this.listener = listener;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    switch (state) {
      case START_LINE -> readLine(in).ifPresent(this::startLine);
      case HEADERS -> readLine(in).ifPresent(this::headerLine);
      case BODY -> body(in);
      case CORRUPT -> in.skipBytes(in.readableBytes());
    }
  }

  /** The superclass asks for more input whenever it emitted nothing, which undoes back-pressure. */
  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    discardSomeReadBytes();
    context.fireChannelReadComplete();
  }

  private Optional<String> readLine(ByteBuf in) {
    int room = maxHeadBytes - headBytes;
    int length = in.bytesBefore(Math.min(room, in.readableBytes()), (byte) '\n');
    if (length < 0) {
      if (in.readableBytes() >= room) {
        throw corrupt("A frame's head is over " + maxHeadBytes + " bytes");
      }
      return Optional.empty();
    }
    headBytes += length + 1;
    String raw = in.readCharSequence(length + 1, UTF_8).toString();
    String line = raw.substring(0, raw.length() - (raw.endsWith("\r\n") ? CRLF : 1));
    if (line.indexOf('\r') >= 0) {
      throw corrupt("A line holds a bare carriage return");
    }
    return Optional.of(line);
  }

  private void startLine(String line) {
    if (line.isEmpty()) {
      headBytes = 0; // Some peers keep a connection alive with blank lines.
      return;
    }
    Matcher start = START_LINE.matcher(line);
    if (!start.matches()) {
      throw corrupt("Not an MSRP start line");
    }
    transactionId = start.group(1);
    subject = start.group(2);
    headers.clear();
    state = State.HEADERS;
  }

  private void headerLine(String line) {
    if (line.isEmpty()) {
      endLine = new EndLine(transactionId);
      atBodyStart = true;
      state = State.BODY;
      listener.head(new Frame(transactionId, subject, headers), true);
    } else if (line.startsWith(EndLine.DASHES)) {
      char flag = line.charAt(line.length() - 1);
      if (FLAGS.indexOf(flag) < 0 || !line.equals(EndLine.DASHES + transactionId + flag)) {
        throw corrupt("The end-line belongs to another transaction");
      }
      listener.head(new Frame(transactionId, subject, headers), false);
      end(flag);
    } else {
      headers.add(line);
    }
  }

  private void body(ByteBuf in) {
    ByteBuffer bytes = in.nioBuffer().slice();
    int limit = bytes.limit();
    for (int at = endLine.find(bytes, 0); at < limit; at = endLine.find(bytes, at + 1)) {
      // An empty body often comes without the line break that should follow it.
      boolean onOwnLine = at == 0 ? atBodyStart : isLineBreak(bytes, at - CRLF);
      if (!onOwnLine) {
        continue;
      }
      int content = Math.max(0, at - CRLF);
      int flagAt = at + endLine.length();
      if (flagAt + 1 + CRLF > limit) {
        pass(in, content);
        return;
      }
      char flag = (char) bytes.get(flagAt);
      if (FLAGS.indexOf(flag) >= 0 && isLineBreak(bytes, flagAt + 1)) {
        pass(in, content);
        in.skipBytes(flagAt + 1 + CRLF - content);
        end(flag);
        return;
      }
    }
    int held = isLineBreak(bytes, limit - CRLF) ? CRLF : bytes.get(limit - 1) == '\r' ? 1 : 0;
    pass(in, limit - held);
  }

  private static boolean isLineBreak(ByteBuffer bytes, int at) {
    return at >= 0 && bytes.get(at) == '\r' && bytes.get(at + 1) == '\n';
  }

  private void pass(ByteBuf in, int length) {
    if (length > 0) {
      atBodyStart = false;
      listener.body(in.readSlice(length));
    }
  }

  private void end(char flag) {
    state = State.START_LINE;
    headBytes = 0;
    endLine = NO_BODY;
    listener.end(flag);
  }

  private CorruptedFrameException corrupt(String cause) {
    state = State.CORRUPT;
    return new CorruptedFrameException(cause);
  }
}
