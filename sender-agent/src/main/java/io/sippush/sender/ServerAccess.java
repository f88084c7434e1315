package io.sippush.sender;

import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.SenderInternals;
import java.util.function.Consumer;

/** Opens to the server what the API leaves out. */
final class ServerAccess extends SenderInternals {
  @Override
  public void keepPresenceIn(PushSender.Builder builder, Directory.Factory directory) {
    builder.settings.directory = directory;
  }

  @Override
  public Directory directoryOf(PushSender sender) {
    return sender.runtime.directory;
  }

  @Override
  public Cores coresOf(PushSender sender) {
    return sender.runtime.origin.cores();
  }

  @Override
  public Push inForm(Push push, MessageForm form) {
    return push.in(form);
  }

  @Override
  public void receiveMessages(PushSender sender, Consumer<IncomingRequest> handler) {
    sender.runtime.endpoint.loop().post(() -> sender.runtime.agent.on("MESSAGE", handler));
  }

  @Override
  public void withdraw(PushSender sender, Delivery delivery) {
    sender.runtime.inFlight.withdraw(delivery);
  }
}
