package io.sippush.msrp;

import io.netty.buffer.ByteBuf;
import io.sippush.msrp.internal.Frame;
import io.sippush.msrp.internal.FrameDecoder;
import io.sippush.msrp.internal.MsrpUri;
import java.util.List;

/** Hands each incoming frame of a connection to whoever it is for, and answers requests. */
final class FrameRouter implements FrameDecoder.Listener {
  private static final int MAX_OTHER_BODY = 10240; // RFC 4975 section 7.1

  private final Engine engine;
  private final Connection connection;
  private Frame frame = new Frame("", "NONE", List.of());
  private Chunk chunk = Chunk.IGNORED;
  private boolean owesResponse;
  private long bodyLength;

  FrameRouter(Engine engine, Connection connection) {
    this.engine = engine;
    this.connection = connection;
  }

  @Override
  public void head(Frame head, boolean hasBody) {
    frame = head;
    chunk = Chunk.IGNORED;
    bodyLength = 0;
    owesResponse = false;
    if (head.isResponse() || head.is("REPORT")) {
      return;
    }
    if (head.header("To-Path").isBlank() || head.header("From-Path").isBlank()) {
      connection.abort("A request lacks To-Path or From-Path, so it cannot be answered");
      return;
    }
    owesResponse = true;
    try {
      chunk = route(hasBody);
    } catch (Refusal refusal) {
      refuse(refusal);
    }
  }

  private Chunk route(boolean hasBody) throws Refusal {
    Session session = engine.find(path("To-Path"));
    if (!frame.is("SEND")) {
      throw new Refusal(501, "Unknown method");
    }
    List<MsrpUri> from = path("From-Path");
    return session.onSend(connection, from.get(from.size() - 1), frame, hasBody);
  }

  private List<MsrpUri> path(String header) throws Refusal {
    try {
      return MsrpUri.parsePath(frame.header(header));
    } catch (IllegalArgumentException e) {
      throw new Refusal(400, "Bad " + header);
    }
  }

  @Override
  public void body(ByteBuf piece) {
    bodyLength += piece.readableBytes();
    if (bodyLength > MAX_OTHER_BODY && !frame.is("SEND")) {
      connection.abort("A frame other than SEND has a body over " + MAX_OTHER_BODY + " bytes");
    }
    try {
      chunk.data(piece);
    } catch (Refusal refusal) {
      refuse(refusal);
    }
  }

  @Override
  public void end(char flag) {
    connection.trace(false, frame, bodyLength, flag);
    if (frame.isResponse()) {
      connection.onResponse(frame);
    } else if (frame.is("REPORT")) {
      connection.writer.onReport(frame);
    }
    try {
      chunk.end(flag);
      respond(200, "OK");
    } catch (Refusal refusal) {
      refuse(refusal);
    }
  }

  /** Answers without waiting for the end-line, so that the sender can cut the chunk short. */
  private void refuse(Refusal refusal) {
    chunk = Chunk.IGNORED;
    respond(refusal.status, refusal.comment);
  }

  private void respond(int status, String comment) {
    if (owesResponse && frame.wantsResponse(status)) {
      connection.writer.control(frame.response(status, comment), '$');
    }
    owesResponse = false;
  }
}
