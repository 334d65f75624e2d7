"""Writes this folder's .pt files, with the H of write.m. Run it here, with PyTorch installed."""

import argparse
from collections import OrderedDict

import torch

b, u, k = torch.meshgrid(*(torch.arange(1.0, n + 1) for n in (8, 2, 3)), indexing="ij")
h = torch.exp(1j * b * (u + k / 7)) * (1 + b / 8)
settings = argparse.Namespace(steps=[1, 2])

torch.save(h.permute(2, 0, 1), "view.pt")
torch.save(h.conj().resolve_conj().conj(), "conjugated.pt")
torch.save(list(h.unbind(2)), "list.pt")
torch.save(OrderedDict(H=torch.nn.Parameter(torch.view_as_real(h)), settings=settings), "dict.pt")
torch.save(torch.view_as_real(h).to(torch.bfloat16), "bfloat16.pt")
