FROM python:3.13-slim AS build
RUN python -m venv /opt/slc
COPY . /src
# The image has no C compiler, so the build fetches Zig's. It stays behind in this stage.
RUN /opt/slc/bin/pip install --no-cache-dir --constraint /src/constraints.txt '/src[flower]'

FROM python:3.13-slim
COPY --from=build /opt/slc /opt/slc
ENV PATH="/opt/slc/bin:$PATH" PYTHONUNBUFFERED=1
RUN useradd --create-home --uid 10001 slc
USER 10001
WORKDIR /home/slc
EXPOSE 8000
CMD ["slc", "api", "--host", "0.0.0.0", "--port", "8000"]
